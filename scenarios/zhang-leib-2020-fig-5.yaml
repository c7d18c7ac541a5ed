# Zhang and Leib, "Regularized WDFDC receivers for selective detect-and-forward multi-relaying
# systems", 2020.
title: Errors along the frame with plain taps, from 68 dB
network: {relays: 1}
channel: {type: clarke, doppler: 0.05}
detector: {type: wdfdc, memory: 4, regularized: false, threshold: 1}
report: {ber_by_position: true}
sweep:
  snr_db: [68, 72, 80, 88]
sampling: importance
stop: {frames: 1e7}
