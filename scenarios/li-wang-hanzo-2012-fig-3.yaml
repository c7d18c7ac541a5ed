# Li, Wang and Hanzo, "Differential interference suppression aided three-stage concatenated
# successive relaying", 2012.
# Run it with 'netrelay capacity'.
title: Non-coherent capacity at the destination
network:
  nodes: {D: {antennas: 4}}
  links:
    - {between: [S, R1], gain_db: 9.03}
    - {between: [S, R2], gain_db: 9.03}
    - {between: [R1, D], gain_db: 9.03}
    - {between: [R2, D], gain_db: 9.03}
    - {between: [R1, R2], blocked: true}
protocol: {type: successive, train: 3}
power: {type: fixed, shares: {S: 0.5, R1: 0.5, R2: 0.5}}
relay: genie
channel: {type: clarke, doppler: 0.01}
frame: {symbols: 72000}
detector: {type: msdd, window: 6}
sweep:
  snr_db: {from: -14, to: 2, step: 2}
curves:
  No interference: {protocol.train: 1}
  Interference as noise: {}
stop: {frames: 16}
