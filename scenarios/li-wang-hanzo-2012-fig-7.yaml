# Li, Wang and Hanzo, "Differential interference suppression aided three-stage concatenated
# successive relaying", 2012.
title: The destination's turbo cliff
network:
  nodes: {D: {antennas: 4}}
  links:
    - {between: [S, R1], gain_db: 9.03}
    - {between: [S, R2], gain_db: 9.03}
    - {between: [R1, D], gain_db: 9.03}
    - {between: [R2, D], gain_db: 9.03}
    - {between: [R1, R2], blocked: true}
protocol: {type: successive, train: 8}
power: {type: fixed, shares: {S: 0.5, R1: 0.5, R2: 0.5}}
relay: genie
channel: {type: clarke, doppler: 0.01}
frame: {symbols: 72000}
detector: {type: msdd, window: 6, search: max-log}    # the values of the paper's sphere search
sweep:
  snr_db: {from: -6.5, to: -3.5, step: 0.25}
curves:
  SECCC: {code.type: seccc}
  RSC: {code.type: rsc}
  SECCC, memory 2 (fitted): {code: {type: seccc, feedback: 7, forward: 5}}    # the paper says 6
stop: {frames: 16}
