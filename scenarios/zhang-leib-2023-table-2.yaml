# Zhang and Leib, "Bidirectional selective detect-and-forward (DetF) multi-relay systems with
# regularized WDFDC receivers", 2023.
title: "One relay: the SNR at BERs of 5e-5 and 5e-7"
channel: {type: clarke, doppler: 0.05}
detector: {type: wdfdc, memory: 4, regularized: true}
sweep:
  snr_db: {from: 28, to: 72, step: 4}
curves:
  One-way 1, LB: {network.relays: 1, detector.threshold: known}
  One-way 1, LB, gen: {network.relays: 1, detector: {threshold: known, feedback: genie}}
  P1, calculated: {protocol: {type: two-way, variant: P1}}
  P1, LB: {protocol: {type: two-way, variant: P1}, detector.threshold: known}
  P1, LB, gen: {protocol: {type: two-way, variant: P1}, detector: {threshold: known, feedback: genie}}
  P3, calculated: {protocol: {type: two-way, variant: P3}}
  P3, LB: {protocol: {type: two-way, variant: P3}, detector.threshold: known}
  P3, LB, gen: {protocol: {type: two-way, variant: P3}, detector: {threshold: known, feedback: genie}}
  P5, calculated: {protocol: {type: two-way, variant: P5}}
  P5, LB: {protocol: {type: two-way, variant: P5}, detector.threshold: known}
  P5, LB, gen: {protocol: {type: two-way, variant: P5}, detector: {threshold: known, feedback: genie}}
sampling: importance
stop: {precision: 0.02, max_symbols: 1e9}
