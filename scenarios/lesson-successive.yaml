title: Two relays that take turns
lesson:
  text: |
    With one relay, S must wait while each frame is forwarded. Four frames take eight phases.

    With two, one relay forwards a frame while the other hears the next. S never waits, and the same
    four frames take five phases.

    The price is interference: D and the listening relay each hear two senders at once.

    Raise `network.links.1.gain_db`, the gain between the relays. When do they begin to fall silent?
snr_db: 25
network:
  nodes: {D: {antennas: 2}}
  links:
    - {between: [S, D], gain_db: -15}
    - {between: [R1, R2], gain_db: -20}
  relays: 2
channel: {type: clarke, doppler: 0.01}
frame: {symbols: 5}
detector: {type: msdd, window: 3, interference: noise}
stop: {frames: 20000}
report: {plot: throughput}
sweep:
  network.links.1.gain_db: [-40, -30, -20, -10, 0]
curves:
  Two phases a frame: {protocol: one-way, network.relays: 1}
  Successive: {protocol: {type: successive, train: 4}}
