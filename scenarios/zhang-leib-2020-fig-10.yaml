# Zhang and Leib, "Regularized WDFDC receivers for selective detect-and-forward multi-relaying
# systems", 2020.
title: Errors along the frame with regularized taps
network: {relays: 1}
channel: {type: clarke, doppler: 0.05}
detector: {type: wdfdc, memory: 4, regularized: true, threshold: 1}
report: {ber_by_position: true}
sweep:
  snr_db: [40, 56, 60, 64, 72, 80]
sampling: importance
stop: {frames: 1e7}
