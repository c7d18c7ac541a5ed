# Lu and Mow, "Detection and performance analysis for non-coherent DF relay networks with
# optimized generalized differential modulation".
# Run it with 'netrelay analyze'.
title: Operations for each detected symbol
power: per-node
channel: block
relay: detect
sweep:
  modulation.order: [2, 4, 8, 16, 32, 64]
  network.relays: [1, 12]
curves:
  AMLD: {detector: amld}
  PLD: {detector: pld}
  NMLD: {detector: nmld}
