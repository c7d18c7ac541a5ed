title: Max-link selection among two relays with buffers
# Longer buffers leave more links to choose from, and so fewer idle slots, but packets wait longer.
network:
  relays: 2
  links: [{between: [S, D], blocked: true}]
channel: block
modulation: {type: gaussian, rate: 2}
traffic: saturated
protocol: {type: store-and-forward, access: max-link, attempts: unlimited, slots: 300, warm_up_slots: 400}
stop: {frames: 512}
report: {plot: idle}
sweep:
  snr_db: {from: 0, to: 20, step: 4}
curves:
  Buffers of 1: {protocol.buffer: 1}
  Buffers of 2: {protocol.buffer: 2}
  Buffers of 4: {protocol.buffer: 4}
