# Lu and Mow, "Detection and performance analysis for non-coherent DF relay networks with
# optimized generalized differential modulation".
title: The power of GDM's normal symbols
power: per-node
channel: block
relay: detect
detector: nmld
frame: {symbols: 511}
sampling: importance
report: {plot: ser}
modulation: gdm
sweep:
  modulation.normal_power: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.83, 0.9, 0.945, 0.98, 1]
curves:
  L = 8, 10 dB: {snr_db: 10, modulation.block: 8}
  L = 256, 10 dB: {snr_db: 10, modulation.block: 256}
  DPSK, 10 dB: {snr_db: 10, modulation: dpsk}
  Coherent, 10 dB: {snr_db: 10, modulation: psk, detector: amld}
  L = 8, 20 dB: {snr_db: 20, modulation.block: 8}
  L = 256, 20 dB: {snr_db: 20, modulation.block: 256}
  DPSK, 20 dB: {snr_db: 20, modulation: dpsk}
  Coherent, 20 dB: {snr_db: 20, modulation: psk, detector: amld}
stop: {precision: 0.02, max_symbols: 2e9}
