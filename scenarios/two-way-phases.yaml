title: Two-way relaying in four, three and two phases
modulation: BPSK
channel: block
power: per-node
network:
  links: [{between: [A, B], blocked: true}]
protocol: two-way
relay: detect
frame: {symbols: 100}
report: {plot: throughput}
sweep:
  snr_db: {from: 0, to: 30, step: 3}
curves:
  Four phases: {protocol.variant: P5}
  Three, network coded: {protocol.variant: P1}
  Two, physical-layer coding: {protocol.variant: two-phase}
  Two, analog coding: {protocol.variant: two-phase, relay: {type: amplify, gain: variable}}
stop: {frames: 8000}
