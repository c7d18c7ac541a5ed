# Lu and Mow, "Detection and performance analysis for non-coherent DF relay networks with
# optimized generalized differential modulation".
title: Two and three relays, and the same without errors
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
  NMLD, N = 2: {network.relays: 2, report.theory: true}
  AMLD, N = 2: {network.relays: 2, detector: amld}
  NMLD, N = 2, error-free: {network.relays: 2, relay: genie}
  NMLD, N = 3: {network.relays: 3, report.theory: true}
  AMLD, N = 3: {network.relays: 3, detector: amld}
  NMLD, N = 3, error-free: {network.relays: 3, relay: genie}
stop: {precision: 0.02, max_symbols: 2e9}
