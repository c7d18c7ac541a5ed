# Li, Wang and Hanzo, "Differential interference suppression aided three-stage concatenated
# successive relaying", 2012.
# Run it with 'netrelay exit'.
title: Swapped forgetting factors against equal ones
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
code: {type: rsc, iterations: 1}    # only the inner curves matter
curves:
  Swapped:
    detector.filter: {source_beta: 0.995, source_mu: 0.3, relay_beta: 0.3, relay_mu: 0.995}
  Both (0.995, 0.3):
    detector.filter: {source_beta: 0.995, source_mu: 0.3, relay_beta: 0.995, relay_mu: 0.3}
  Both (0.3, 0.995):
    detector.filter: {source_beta: 0.3, source_mu: 0.995, relay_beta: 0.3, relay_mu: 0.995}
stop: {frames: 16}
