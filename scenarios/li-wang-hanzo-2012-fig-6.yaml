# Li, Wang and Hanzo, "Differential interference suppression aided three-stage concatenated
# successive relaying", 2012.
# Run it with 'netrelay exit'.
title: The destination's EXIT chart at -5.5 dB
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
detector: {type: msdd, window: 6, search: max-log}    # the values of the paper's sphere search
snr_db: -5.5
curves:
  SECCC: {code.type: seccc}
  RSC: {code.type: rsc}
stop: {frames: 16}
