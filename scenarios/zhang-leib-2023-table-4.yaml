# Zhang and Leib, "Bidirectional selective detect-and-forward (DetF) multi-relay systems with
# regularized WDFDC receivers", 2023.
title: The SNR at a BER of 1e-3
channel: {type: clarke, doppler: 0.05}
detector: {type: wdfdc, memory: 4, regularized: true}
sweep:
  snr_db: {from: 16, to: 32, step: 4}
curves:
  P1: {protocol: {type: two-way, variant: P1}}
  P2: {protocol: {type: two-way, variant: P2}}
  P6: {protocol: {type: two-way, variant: P6}}
  One-way 1: {network.relays: 1}
  One-way 2: {network.relays: 2}
  One-way 3: {network.relays: 3}
stop: {frames: 1e7}
