# Li, Wang and Hanzo, "Differential interference suppression aided three-stage concatenated
# successive relaying", 2012.
# Run it with 'netrelay exit'.
title: The forgetting factor μ, with β = 0.995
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
  μ = 0.9: {detector.filter: {source_mu: 0.9, relay_beta: 0.9}}
  μ = 0.6: {detector.filter: {source_mu: 0.6, relay_beta: 0.6}}
  μ = 0.3: {detector.filter: {source_mu: 0.3, relay_beta: 0.3}}
  μ = 0.1: {detector.filter: {source_mu: 0.1, relay_beta: 0.1}}
stop: {frames: 16}
