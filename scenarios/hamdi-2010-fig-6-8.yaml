# Hamdi, "Multiple-differential encoding for multi-hop amplify-and-forward relaying in IR-UWB
# systems", 2010.
title: Effective SNR over three and four hops
network:
  layout: line
  path_loss: {exponent: 3}
protocol: multi-hop
power: recursive
channel: {type: uwb, model: ideal}
modulation: ir-uwb
relay: amplify
detector: {type: autocorrelation, integration_ns: 5.25, bandwidth_ghz: 5}
frame: {symbols: 1000}
sweep:
  snr_db: {from: 6, to: 20, step: 2}
curves:
  0.5-0.4-0.1:
    network.relays: 2
    network.nodes.R1.x: 0.5
    network.nodes.R2.x: 0.9
  0.6-0.3-0.1:
    network.relays: 2
    network.nodes.R1.x: 0.6
    network.nodes.R2.x: 0.9
  0.25-0.25-0.25-0.25:
    network.relays: 3
    network.nodes.R1.x: 0.25
    network.nodes.R2.x: 0.5
    network.nodes.R3.x: 0.75
  0.1-0.3-0.2-0.4:
    network.relays: 3
    network.nodes.R1.x: 0.1
    network.nodes.R2.x: 0.4
    network.nodes.R3.x: 0.6
stop: {frames: 1000}
