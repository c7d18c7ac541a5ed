title: Spatial reuse along six hops
lesson:
  text: |
    Nodes that are far enough apart can send at the same time, so that several frames are on their
    way at once.

    If every second node sends, the frames are through sooner. But each listener is then as near to
    an interferer as to its own sender, and the frames arrive wrong.

    Lower `network.path_loss.exponent`, so that signals carry further. When does every third node
    become too many?
snr_db: 25
network:
  nodes:
    S: {position: [0, 0]}
    R1: {position: [1, 0]}
    R2: {position: [2, 0]}
    R3: {position: [3, 0]}
    R4: {position: [4, 0]}
    R5: {position: [5, 0]}
    D: {position: [6, 0]}
protocol: {type: multi-hop, train: 4}
power: per-node
channel: awgn
modulation: {type: dpsk, order: 4}
frame: {symbols: 12}
relay: detect
stop: {frames: 4000}
report: {plot: throughput}
sweep:
  network.path_loss.exponent: [2, 3, 4, 5]
curves:
  Every third node: {protocol.reuse: 3}
  Every second node: {protocol.reuse: 2}
