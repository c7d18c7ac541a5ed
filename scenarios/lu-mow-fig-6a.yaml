# Lu and Mow, "Detection and performance analysis for non-coherent DF relay networks with
# optimized generalized differential modulation".
title: 8-DPSK with the relays' links 10 dB above the direct one
network:
  links:
    - {between: [S, R1], gain_db: 10}
    - {between: [R1, D], gain_db: 10}
    - {between: [S, R2], gain_db: 10}
    - {between: [R2, D], gain_db: 10}
    - {between: [S, R3], gain_db: 10}
    - {between: [R3, D], gain_db: 10}
    - {between: [S, R4], gain_db: 10}
    - {between: [R4, D], gain_db: 10}
    - {between: [S, R5], gain_db: 10}
    - {between: [R5, D], gain_db: 10}
    - {between: [S, R6], gain_db: 10}
    - {between: [R6, D], gain_db: 10}
modulation: {type: dpsk, order: 8}
power: per-node
channel: block
relay: detect
detector: nmld
frame: {symbols: 319}
sampling: importance
report: {plot: ser}
sweep:
  snr_db: {from: 0, to: 25, step: 5}
curves:
  NMLD, N = 2: {network.relays: 2, detector: nmld, report.theory: true}
  AMLD, N = 2: {network.relays: 2, detector: amld}
  PLD, N = 2: {network.relays: 2, detector: pld}
  NMLD, N = 3: {network.relays: 3, detector: nmld, report.theory: true}
  AMLD, N = 3: {network.relays: 3, detector: amld}
  PLD, N = 3: {network.relays: 3, detector: pld}
  NMLD, N = 4: {network.relays: 4, detector: nmld, report.theory: true}
  AMLD, N = 4: {network.relays: 4, detector: amld}
  PLD, N = 4: {network.relays: 4, detector: pld}
  NMLD, N = 6: {network.relays: 6, detector: nmld, report.theory: true}
  AMLD, N = 6: {network.relays: 6, detector: amld}
  PLD, N = 6: {network.relays: 6, detector: pld}
stop: {precision: 0.02, max_symbols: 2e9}
