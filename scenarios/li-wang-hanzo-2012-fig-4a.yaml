# Li, Wang and Hanzo, "Differential interference suppression aided three-stage concatenated
# successive relaying", 2012.
# Run it with 'netrelay exit'.
title: The outer decoders' EXIT curves
protocol: direct               # only the outer curves matter, so the link is the simplest
frame: {symbols: 72000}
detector: {type: msdd, window: 2}
code: {type: seccc, iterations: 1, precoder: false}
curves:
  SECCC, I = 1: {code.self_iterations: 1}
  SECCC, I = 2: {code.self_iterations: 2}
  SECCC, I = 4: {code.self_iterations: 4}
  RSC: {code.type: rsc}
  SECCC, I = 2, memory 2 (fitted): {code.feedback: 7, code.forward: 5}    # the paper says 6
stop: {frames: 16}
