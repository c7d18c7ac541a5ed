# Zhang and Leib, "Bidirectional selective detect-and-forward (DetF) multi-relay systems with
# regularized WDFDC receivers", 2023.
# 'netrelay reproduce' runs only the points on either side of 5e-7.
title: The SNR at a BER of 5e-7
channel: {type: clarke, doppler: 0.05}
detector: {type: wdfdc, memory: 4, regularized: true}
sweep:
  snr_db: {from: 28, to: 72, step: 4}
curves:
  P1, calculated: {protocol: {type: two-way, variant: P1}}
  P1, LB: {protocol: {type: two-way, variant: P1}, detector.threshold: known}
  P1, LB, gen: {protocol: {type: two-way, variant: P1}, detector: {threshold: known, feedback: genie}}
  P2, calculated: {protocol: {type: two-way, variant: P2}}
  P2, LB: {protocol: {type: two-way, variant: P2}, detector.threshold: known}
  P2, LB, gen: {protocol: {type: two-way, variant: P2}, detector: {threshold: known, feedback: genie}}
  P6, calculated: {protocol: {type: two-way, variant: P6}}
  P6, LB: {protocol: {type: two-way, variant: P6}, detector.threshold: known}
  P6, LB, gen: {protocol: {type: two-way, variant: P6}, detector: {threshold: known, feedback: genie}}
  One-way 1, LB: {network.relays: 1, detector.threshold: known}
  One-way 1, LB, gen: {network.relays: 1, detector: {threshold: known, feedback: genie}}
  One-way 2, LB: {network.relays: 2, detector.threshold: known}
  One-way 2, LB, gen: {network.relays: 2, detector: {threshold: known, feedback: genie}}
  One-way 3, LB: {network.relays: 3, detector.threshold: known}
  One-way 3, LB, gen: {network.relays: 3, detector: {threshold: known, feedback: genie}}
sampling: importance
stop: {precision: 0.098, max_symbols: 5e9}    # a standard error of 5%
