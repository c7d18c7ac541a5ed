title: The cost of half duplex
lesson:
  frames: 1
  text: |
    A relay cannot listen while it sends, so each relay needs a phase of its own. The same eight
    symbols take twice as long with one relay, and three times as long with two.

    In return, D hears every symbol over two or three paths, which seldom fade together.

    Lower `snr_db`, until the relays make mistakes and fall silent. Does a silence save any time?
network:
  links: [{between: [S, D], gain_db: 0}]
frame: {symbols: 8}
detector: {memory: 1}
stop: {frames: 20000}
report: {plot: throughput}
sweep:
  snr_db: [5, 15, 25, 35]
curves:
  Direct: {protocol: direct}
  One relay: {network.relays: 1}
  Two relays: {network.relays: 2}
