# Lu and Mow, "Detection and performance analysis for non-coherent DF relay networks with
# optimized generalized differential modulation".
title: Three relays, of which r are error-free
network: {relays: 3}
power: per-node
channel: block
relay: detect
detector: amld
frame: {symbols: 319}
sampling: importance
report: {plot: ser}
sweep:
  snr_db: {from: 0, to: 35, step: 5}
curves:
  r = 0: {}
  r = 1: {network.nodes.R1.relay: genie}
  r = 2: {network.nodes.R1.relay: genie, network.nodes.R2.relay: genie}
  r = 3: {relay: genie}
stop: {precision: 0.02, max_symbols: 2e9}
