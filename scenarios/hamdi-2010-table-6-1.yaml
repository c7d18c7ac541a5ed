# Hamdi, "Multiple-differential encoding for multi-hop amplify-and-forward relaying in IR-UWB
# systems", 2010.
# Run it with 'netrelay analyze'.
title: Power shares and effective SNR over three hops
network:
  relays: 2
  layout: line
  path_loss: {exponent: 3}
protocol: multi-hop
channel: {type: uwb, model: ideal}
modulation: ir-uwb
relay: amplify
detector: {type: autocorrelation, integration_ns: 5.25, bandwidth_ghz: 5}
frame: {symbols: 1000}
snr_db: 12.8
sweep:
  power: [recursive, optimized, equal]
curves:
  0.1-0.1-0.8: {network.nodes.R1.x: 0.1, network.nodes.R2.x: 0.2}
  0.1-0.2-0.7: {network.nodes.R1.x: 0.1, network.nodes.R2.x: 0.3}
  0.1-0.6-0.3: {network.nodes.R1.x: 0.1, network.nodes.R2.x: 0.7}
  0.33-0.33-0.33: {network.nodes.R1.x: 0.333333, network.nodes.R2.x: 0.666667}
  0.4-0.4-0.2: {network.nodes.R1.x: 0.4, network.nodes.R2.x: 0.8}
stop: {frames: 1000}
