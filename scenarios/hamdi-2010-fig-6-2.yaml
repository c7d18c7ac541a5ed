# Hamdi, "Multiple-differential encoding for multi-hop amplify-and-forward relaying in IR-UWB
# systems", 2010.
# Run it with 'netrelay analyze'.
title: The receiver's filter and window, for the pulse of Figs. 6.1 and 6.2
network:
  nodes: {S: {position: [0, 0]}, R1: {position: [0.2, 0]}, D: {position: [1, 0]}}
  path_loss: {exponent: 3}
protocol: multi-hop
power: recursive
channel: {type: uwb, model: CM1}
modulation: ir-uwb
relay: amplify
detector: {type: autocorrelation, integration_ns: 5.25, bandwidth_ghz: 5}
frame: {symbols: 1000}
snr_db: 9
sweep:
  detector.integration_ns: [2, 3, 4, 5.25, 6, 7, 8, 10, 14]
  detector.bandwidth_ghz: [3, 4, 5, 6, 7]
