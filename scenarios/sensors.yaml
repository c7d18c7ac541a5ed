title: Twenty sensors on a farm, and their gateway
# An invented site: a yard round the gateway, and an orchard, a vineyard and ponds further out.
radio:
  power_dbm: 0
  carrier_hz: 868 MHz
  symbol_rate_hz: 100 kBd
  noise_figure_db: 7
  circuit_power_dbm: 12
modulation: dbpsk
channel: block
frame: {bytes: 16}
traffic: {type: periodic, interval_seconds: 0.5}
timing: {turnaround_seconds: 192 us, ack_symbols: 40}
protocol:
  type: store-and-forward
  access: tdma
  route: best-weakest-link
  min_gain_db: -110
  buffer: 8
  attempts: 2
network:
  path_loss: {exponent: 3}
  destination: Gateway
  source: [Y1, Y2, Y3, Y4, Y5, O1, O2, O3, O4, O5, V1, V2, V3, V4, V5, P1, P2, P3, P4, P5]
  nodes:
    Gateway: {position: [0, 0], antenna_gain_db: 3}
    Y1: {position: [-40, 75]}
    Y2: {position: [60, 70]}
    Y3: {position: [110, -20]}
    Y4: {position: [20, -90]}
    Y5: {position: [-90, -60]}
    O1: {position: [-380, 210]}
    O2: {position: [-460, 170]}
    O3: {position: [-430, 300]}
    O4: {position: [-530, 260]}
    O5: {position: [-340, 320]}
    V1: {position: [420, 200]}
    V2: {position: [500, 140]}
    V3: {position: [480, 280]}
    V4: {position: [580, 220]}
    V5: {position: [390, 310]}
    P1: {position: [60, -420]}
    P2: {position: [160, -460]}
    P3: {position: [-40, -480]}
    P4: {position: [90, -550]}
    P5: {position: [220, -390]}
placement:
  require: {delivery_ratio: 99%, latency_p95_seconds: 100 ms}
  candidates:
    barn: {position: [-160, 130], antenna_gain_db: 6}
    hedge: {position: [-290, 160], antenna_gain_db: 6}
    oak: {position: [-210, 330], antenna_gain_db: 6}
    hill: {position: [20, 260], antenna_gain_db: 6}
    silo: {position: [200, 130], antenna_gain_db: 6}
    press: {position: [330, 140], antenna_gain_db: 6}
    lane: {position: [350, -130], antenna_gain_db: 6}
    pump: {position: [90, -300], antenna_gain_db: 6}
    gate: {position: [-30, -200], antenna_gain_db: 6}
    mill: {position: [-290, -220], antenna_gain_db: 6}
