# Zhang and Leib, "Bidirectional selective detect-and-forward (DetF) multi-relay systems with
# regularized WDFDC receivers", 2023.
title: "P4: one relay that sends twice"
protocol: {type: two-way, variant: P4}
channel: {type: clarke, doppler: 0.05}
detector: {type: wdfdc, memory: 4, regularized: true}
sweep:
  snr_db: {from: 0, to: 88, step: 4}
curves:
  Calculated ξ: {}
  LB: {detector.threshold: known}
  LB, gen: {detector.threshold: known, detector.feedback: genie, report.theory: true}
sampling: importance
stop: {frames: 1e7}
