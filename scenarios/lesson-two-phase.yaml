title: Network coding in two phases
lesson:
  frames: 1
  text: |
    R1 only ever sends the sum of a1 and b1, so it need not hear them apart. A and B can send at
    once, and let the air add their signals.

    The relay then decides the sum alone, a1⊕b1, which is physical-layer network coding. Or it
    amplifies what it heard, a1+b1 and noise, which is analog network coding.

    Click on each r of R1 in the second timeline. Where does the sample lie when A and B send the
    same symbol, and where when they differ? Lower `snr_db` to blur that.
network:
  links: [{between: [A, B], blocked: true}]
modulation: BPSK
channel: {type: awgn, random_phase: false}
power: per-node
relay: detect
frame: {symbols: 5}
protocol: two-way
stop: {frames: 20000}
report: {plot: throughput}
sweep:
  snr_db: [0, 6, 12, 15]
curves:
  Three phases: {protocol.variant: P1}
  Two, decided: {protocol.variant: two-phase}
  Two, amplified: {protocol.variant: two-phase, relay: {type: amplify, gain: variable}}
