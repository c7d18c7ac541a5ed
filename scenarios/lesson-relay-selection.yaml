title: Only the best relay speaks
lesson:
  frames: 4
  text: |
    Three relays hear each frame, and D cannot hear S. If every relay has a turn, a frame takes four
    phases.

    Nearly all the good comes from the best relay: the one whose weaker link, from S or to D, is the
    strongest. If it speaks alone, a frame takes two phases, however many relays stand by.

    Every frame meets new fades. Step through the second timeline, and compare the links' powers.
    Why is another relay chosen from frame to frame?
network:
  relays: 3
  links: [{between: [S, D], blocked: true}]
modulation: QPSK
channel: block
power: per-node
relay: {type: selective, per: frame}
detector: {threshold: known}
frame: {symbols: 16}
stop: {frames: 50000}
report: {plot: fer}
sweep:
  snr_db: [5, 10, 15, 20, 25]
curves:
  Every relay in turn: {protocol: one-way}
  The best relay: {protocol: {type: best-relay, rule: max-min}}
