# Hamdi, "Multiple-differential encoding for multi-hop amplify-and-forward relaying in IR-UWB
# systems", 2010.
title: Effective SNR against the source's share of the power
network:
  nodes: {S: {position: [0, 0]}, R1: {position: [0.2, 0]}, D: {position: [1, 0]}}
  path_loss: {exponent: 3}
protocol: multi-hop
channel: {type: uwb, model: ideal}
modulation: ir-uwb
relay: amplify
detector: {type: autocorrelation, integration_ns: 5.25, bandwidth_ghz: 5}
frame: {symbols: 1000}
snr_db: 9
sweep:
  power:
    - {type: fixed, shares: {S: 0.02, R1: 0.98}}
    - {type: fixed, shares: {S: 0.05, R1: 0.95}}
    - {type: fixed, shares: {S: 0.1, R1: 0.9}}
    - {type: fixed, shares: {S: 0.15, R1: 0.85}}
    - {type: fixed, shares: {S: 0.2, R1: 0.8}}
    - {type: fixed, shares: {S: 0.3, R1: 0.7}}
    - {type: fixed, shares: {S: 0.4, R1: 0.6}}
    - {type: fixed, shares: {S: 0.5, R1: 0.5}}
    - {type: fixed, shares: {S: 0.6, R1: 0.4}}
    - {type: fixed, shares: {S: 0.7, R1: 0.3}}
    - {type: fixed, shares: {S: 0.8, R1: 0.2}}
    - {type: fixed, shares: {S: 0.9, R1: 0.1}}
    - {type: fixed, shares: {S: 0.95, R1: 0.05}}
    - {type: fixed, shares: {S: 0.98, R1: 0.02}}
    - recursive
curves:
  ρ = 0.2: {network.nodes.R1.x: 0.2}
  ρ = 0.4: {network.nodes.R1.x: 0.4}
  ρ = 0.8: {network.nodes.R1.x: 0.8}
stop: {frames: 1000}
