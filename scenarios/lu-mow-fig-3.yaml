# Lu and Mow, "Detection and performance analysis for non-coherent DF relay networks with
# optimized generalized differential modulation".
title: GDM with the NMLD against DPSK with the AMLD and PLD
power: per-node
channel: block
relay: detect
detector: nmld
frame: {symbols: 319}
sampling: importance
report: {plot: ser}
sweep:
  snr_db: {from: 0, to: 35, step: 5}
curves:
  NMLD, GDM, M = 2: {modulation: {type: gdm, order: 2, block: 16}, report.theory: true}
  AMLD, DPSK, M = 2: {modulation.order: 2, detector: amld}
  PLD, DPSK, M = 2: {modulation.order: 2, detector: pld}
  NMLD, GDM, M = 4: {modulation: {type: gdm, order: 4, block: 16}, report.theory: true}
  AMLD, DPSK, M = 4: {modulation.order: 4, detector: amld}
  PLD, DPSK, M = 4: {modulation.order: 4, detector: pld}
  NMLD, GDM, M = 8: {modulation: {type: gdm, order: 8, block: 16}, report.theory: true}
  AMLD, DPSK, M = 8: {modulation.order: 8, detector: amld}
  PLD, DPSK, M = 8: {modulation.order: 8, detector: pld}
stop: {precision: 0.02, max_symbols: 2e9}
