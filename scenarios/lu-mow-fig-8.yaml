# Lu and Mow, "Detection and performance analysis for non-coherent DF relay networks with
# optimized generalized differential modulation".
title: Non-coherent against coherent detection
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
  NMLD, N = 2: {network.relays: 2}
  Coherent AMLD, N = 2: {network.relays: 2, modulation: psk, detector: amld}
  Coherent MRC, N = 2: {network.relays: 2, modulation: psk, detector: mrc}
  NMLD, N = 3: {network.relays: 3}
  Coherent AMLD, N = 3: {network.relays: 3, modulation: psk, detector: amld}
  Coherent MRC, N = 3: {network.relays: 3, modulation: psk, detector: mrc}
stop: {precision: 0.02, max_symbols: 2e9}
