# Hamdi, "Multiple-differential encoding for multi-hop amplify-and-forward relaying in IR-UWB
# systems", 2010.
title: BER against the relay's position
network:
  nodes: {S: {position: [0, 0]}, R1: {position: [0.2, 0]}, D: {position: [1, 0]}}
  path_loss: {exponent: 3, shadowing_db: 3}
protocol: multi-hop
power: recursive
channel: {type: uwb, model: CM1}
modulation: ir-uwb
relay: amplify
detector: {type: autocorrelation, integration_ns: 5.25, bandwidth_ghz: 5}
frame: {symbols: 1000}
snr_db: 9.7
sweep:
  network.nodes.R1.x: {from: 0.1, to: 0.9, step: 0.1}
curves:
  CM1: {}
  Ideal channel: {channel.model: ideal, network.path_loss.shadowing_db: 0}
stop: {precision: 0.02, max_symbols: 2e8}
