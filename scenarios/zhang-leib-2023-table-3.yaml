# Zhang and Leib, "Bidirectional selective detect-and-forward (DetF) multi-relay systems with
# regularized WDFDC receivers", 2023.
title: "Diversity: the steepest slope in the waterfall"
protocol: two-way
channel: {type: clarke, doppler: 0.05}
detector: {type: wdfdc, memory: 4, regularized: true}
sweep:
  snr_db: {from: 12, to: 48, step: 4}
curves:
  P1: {protocol.variant: P1}
  P2: {protocol.variant: P2}
  P6: {protocol.variant: P6}
stop: {frames: 1e7}
