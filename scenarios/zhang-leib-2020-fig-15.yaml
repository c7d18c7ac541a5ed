# Zhang and Leib, "Regularized WDFDC receivers for selective detect-and-forward multi-relaying
# systems", 2020.
# 'netrelay analyze --format json' gives its ber_by_position.
title: The two-state model of error propagation
curves:
  (a): {report.propagation: {p11: 1, p10: 3.07e-6}}
  (b): {report.propagation: {p11: 0.992, p10: 8.4e-6}}
  (c): {report.propagation: {p11: 0.995, p10: 7.8e-6}}
  (d): {report.propagation: {p11: 0.62, p10: 1.4e-5}}
  (e): {report.propagation: {p11: 0.61, p10: 9.6e-5}}
