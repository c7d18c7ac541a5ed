# Hamdi, "Multiple-differential encoding for multi-hop amplify-and-forward relaying in IR-UWB
# systems", 2010.
title: Two hops, with soft Viterbi decoding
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
code: {type: convolutional, generators: ["133", "171"], decoding: soft, relays_decode: false}
sweep:
  snr_db: {from: 0, to: 22, step: 1}
curves:
  Direct: {protocol: direct}
  A&F: {}
  D&F: {relay: detect, power: optimized}
  Single-differential A&F:
    modulation.encodings: 1
    detector.integration_ns: 10.5
    power: optimized
    stop.max_symbols: 1e7       # it needs waveforms, which are slow
  3-finger Rake, A&F: {detector: {type: rake, fingers: 3}, power: rake}
  3-finger Rake, D&F: {detector: {type: rake, fingers: 3}, relay: detect, power: optimized}
  5-finger Rake, A&F: {detector: {type: rake, fingers: 5}, power: rake}
  5-finger Rake, D&F: {detector: {type: rake, fingers: 5}, relay: detect, power: optimized}
  A&F, ideal channel: {channel.model: ideal, network.path_loss.shadowing_db: 0}
  D&F, ideal channel:
    channel.model: ideal
    network.path_loss.shadowing_db: 0
    relay: detect
    power: optimized
stop: {precision: 0.1, max_symbols: 2e8}
