# Zhang and Leib, "Regularized WDFDC receivers for selective detect-and-forward multi-relaying
# systems", 2020.
title: Three relays, regularized taps
network: {relays: 3}
channel: {type: clarke, doppler: 0.05}
detector: {type: wdfdc, memory: 4, regularized: true}
sweep:
  snr_db: {from: 0, to: 88, step: 4}
curves:
  ξ = 1: {detector.threshold: 1}
  ξ = 3.5: {detector.threshold: 3.5}
  LB: {detector.threshold: known}
  LB, gen: {detector.threshold: known, detector.feedback: genie, report.theory: true}
sampling: importance
stop: {frames: 1e7}
