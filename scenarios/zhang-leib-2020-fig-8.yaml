# Zhang and Leib, "Regularized WDFDC receivers for selective detect-and-forward multi-relaying
# systems", 2020.
title: One relay, regularized taps, 10,000-symbol frames
network: {relays: 1}
channel: {type: clarke, doppler: 0.05}
detector: {type: wdfdc, memory: 4, regularized: true}
frame: {symbols: 10000}
sweep:
  snr_db: {from: 0, to: 88, step: 4}
curves:
  ξ = 1: {detector.threshold: 1}
  ξ = 3.5: {detector.threshold: 3.5}
  LB: {detector.threshold: known}
stop: {frames: 5e4}
