# Lu and Mow, "Detection and performance analysis for non-coherent DF relay networks with
# optimized generalized differential modulation".
# Run it with 'netrelay analyze'.
title: The detectors' operations against the number of relays
power: per-node
channel: block
relay: detect
modulation: {type: dpsk, order: 8}
sweep:
  network.relays: {from: 1, to: 12}
curves:
  AMLD: {detector: amld}
  PLD: {detector: pld}
  NMLD: {detector: nmld}
