title: Hybrid ARQ with and without relays
# One fade lasts for all of a packet's attempts, so only a relay adds diversity.
network:
  links: [{between: [S, D], gain_db: -6}]
channel: block
modulation: {type: gaussian, rate: 2}
protocol: {type: harq, attempts: 3, slots: 200}
sweep:
  snr_db: {from: 0, to: 20, step: 4}
curves:
  No relay: {network.relays: 0}
  One relay: {network.relays: 1}
  Two relays: {network.relays: 2}
