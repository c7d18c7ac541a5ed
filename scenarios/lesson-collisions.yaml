title: Collisions and retries
lesson:
  text: |
    Four sensors make packets at random. Under ALOHA, a sensor that has one sends it with a chance
    of one half in each slot. Packets that meet are lost, unless one is strong enough to be captured.

    A packet that is not acknowledged is sent again, and after three attempts it is dropped.

    Under TDMA each sensor has every fourth slot. Nothing collides, but a packet must wait its turn.

    Change `traffic.interval_slots`, the mean time between a sensor's packets. At which loads is
    ALOHA the quicker?
network:
  nodes: {S1: {}, S2: {}, S3: {}, S4: {}, Gateway: {}}
  source: [S1, S2, S3, S4]
  destination: Gateway
snr_db: 35
radio: {symbol_rate_hz: 100 kBd}
channel: block
modulation: {type: gaussian, rate: 4}
frame: {bytes: 80}
timing: {ack_symbols: 40}
traffic: {type: random, interval_slots: 10}
protocol: {type: store-and-forward, attempts: 3, slots: 300}
stop: {frames: 256}
report: {plot: latency_seconds}
sweep:
  traffic.interval_slots: [6, 8, 10, 20, 50]
curves:
  ALOHA: {protocol.access: {type: aloha, probability: 0.5}}
  TDMA: {protocol.access: tdma}
