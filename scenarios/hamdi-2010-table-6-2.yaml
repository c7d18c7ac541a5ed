# Hamdi, "Multiple-differential encoding for multi-hop amplify-and-forward relaying in IR-UWB
# systems", 2010.
# Run it with 'netrelay analyze'.
title: Power shares and effective SNR over four hops
network:
  relays: 3
  layout: line
  path_loss: {exponent: 4}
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
  0.25-0.25-0.25-0.25: {network.nodes.R1.x: 0.25, network.nodes.R2.x: 0.5, network.nodes.R3.x: 0.75}
  0.1-0.3-0.2-0.4: {network.nodes.R1.x: 0.1, network.nodes.R2.x: 0.4, network.nodes.R3.x: 0.6}
stop: {frames: 1000}
