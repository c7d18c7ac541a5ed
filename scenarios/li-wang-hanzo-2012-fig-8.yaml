# Li, Wang and Hanzo, "Differential interference suppression aided three-stage concatenated
# successive relaying", 2012.
# Run it with 'netrelay exit'.
title: A relay's EXIT chart at 0.55 dB
network:                        # D stands for a relay that hears the source and nothing else
  links: [{between: [S, D], gain_db: 9.03}]
protocol: direct
power: {type: fixed, shares: {S: 0.5}}
channel: {type: clarke, doppler: 0.01}
frame: {symbols: 72000}
detector: {type: msdd, window: 6, search: max-log}    # the values of the paper's sphere search
snr_db: 0.55
curves:
  SECCC: {code.type: seccc}
  RSC: {code.type: rsc}
stop: {frames: 16}
