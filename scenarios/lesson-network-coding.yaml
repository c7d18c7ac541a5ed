title: Network coding saves a phase
lesson:
  frames: 1
  text: |
    A and B exchange symbols, with the help of R1. If it forwards each symbol by itself, an exchange
    takes four phases.

    The relay can send their sum, a1⊕b1, just once. A knows a1, and takes it out to leave b1. B does
    the same with b1. Now an exchange takes three phases.

    Step through slot 1 of the second timeline. Each symbol is a number from 0 to 3, and sums are
    taken modulo 4. Work out b1 as A does, from a1 and the relay's symbol.
channel: awgn
frame: {symbols: 3}
detector: {memory: 1}
protocol: two-way
stop: {frames: 20000}
report: {plot: throughput}
sweep:
  snr_db: [4, 8, 20, 24]
curves:
  A phase for each direction: {protocol.variant: P5}
  Network coded: {protocol.variant: P1}
