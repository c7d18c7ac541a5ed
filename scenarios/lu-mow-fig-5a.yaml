# Lu and Mow, "Detection and performance analysis for non-coherent DF relay networks with
# optimized generalized differential modulation".
title: Longer blocks approach coherent reception
power: per-node
channel: block
relay: detect
detector: nmld
frame: {symbols: 511}
sampling: importance
report: {plot: ser}
sweep:
  snr_db: {from: 0, to: 35, step: 5}
curves:
  DPSK: {}
  L = 8: {modulation: {type: gdm, block: 8}}
  L = 32: {modulation: {type: gdm, block: 32}}
  L = 256: {modulation: {type: gdm, block: 256}}
  Coherent: {modulation: psk, detector: amld}
stop: {precision: 0.02, max_symbols: 2e9}
