# Li, Wang and Hanzo, "Differential interference suppression aided three-stage concatenated
# successive relaying", 2012.
title: A relay's turbo cliff
network:                        # D stands for a relay that hears the source and nothing else
  links: [{between: [S, D], gain_db: 9.03}]
protocol: direct
power: {type: fixed, shares: {S: 0.5}}
channel: {type: clarke, doppler: 0.01}
frame: {symbols: 72000}
detector: {type: msdd, window: 6, search: max-log}    # the values of the paper's sphere search
sweep:
  snr_db: {from: 0, to: 3.5, step: 0.25}
curves:
  SECCC: {code.type: seccc}
  RSC: {code.type: rsc}
  SECCC, memory 2 (fitted): {code: {type: seccc, feedback: 7, forward: 5}}    # the paper says 6
stop: {frames: 64}
