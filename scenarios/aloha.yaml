title: Slotted ALOHA with capture
# Five saturated sources. At a low rate, a packet often survives a collision.
network:
  source: [S1, S2, S3, S4, S5]
  destination: D
  nodes: {S1: {}, S2: {}, S3: {}, S4: {}, S5: {}, D: {}}
snr_db: 15
channel: block
modulation: gaussian
traffic: saturated
protocol: {type: store-and-forward, access: aloha, attempts: 1, slots: 200}
stop: {frames: 512}
report: {plot: packets_per_slot}
sweep:
  protocol.access.probability: [0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9]
curves:
  Rate 1: {modulation.rate: 1}
  Rate 2: {modulation.rate: 2}
  Rate 4: {modulation.rate: 4}
