# Lu and Mow, "Detection and performance analysis for non-coherent DF relay networks with
# optimized generalized differential modulation".
# 'netrelay analyze' counts the operations, and 'netrelay simulate' saves the CPU time.
title: The detectors' cost against the order M
power: per-node
channel: block
relay: detect
snr_db: 20
frame: {symbols: 319}
sweep:
  modulation.order: [2, 4, 8, 16]
curves:
  AMLD: {detector: amld}
  PLD: {detector: pld}
  NMLD: {detector: nmld}
stop: {frames: 1e5}
