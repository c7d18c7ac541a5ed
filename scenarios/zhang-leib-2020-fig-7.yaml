# Zhang and Leib, "Regularized WDFDC receivers for selective detect-and-forward multi-relaying
# systems", 2020.
title: The best regularization exponent α at each SNR
network: {relays: 1}
channel: {type: clarke, doppler: 0.05}
detector: {type: wdfdc, memory: 4, regularized: true, threshold: known}
frame: {symbols: 10000}
sweep:
  snr_db: {from: 24, to: 80, step: 8}
curves:                         # a midpoint far below every SNR makes α equal its ceiling
  Fitted: {}
  α = 0: {detector.exponent: {ceiling: 0, steepness: 10, midpoint_db: -200}}
  α = 0.1: {detector.exponent: {ceiling: 0.1, steepness: 10, midpoint_db: -200}}
  α = 0.2: {detector.exponent: {ceiling: 0.2, steepness: 10, midpoint_db: -200}}
  α = 0.3: {detector.exponent: {ceiling: 0.3, steepness: 10, midpoint_db: -200}}
  α = 0.4: {detector.exponent: {ceiling: 0.4, steepness: 10, midpoint_db: -200}}
  α = 0.5: {detector.exponent: {ceiling: 0.5, steepness: 10, midpoint_db: -200}}
  α = 0.6: {detector.exponent: {ceiling: 0.6, steepness: 10, midpoint_db: -200}}
  α = 0.7: {detector.exponent: {ceiling: 0.7, steepness: 10, midpoint_db: -200}}
stop: {frames: 5e4}
