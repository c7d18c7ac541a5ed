# Zhang and Leib, "Bidirectional selective detect-and-forward (DetF) multi-relay systems with
# regularized WDFDC receivers", 2023.
# Run it with 'netrelay analyze'.
title: The operating characteristic of the gate
protocol: {type: two-way, variant: P1}
sweep:
  detector.threshold: {from: 0, to: 4, step: 0.1}
  snr_db: [5, 10, 20]
