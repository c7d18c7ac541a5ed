"""Distributions of SNRs: those of fading links, and what relays and combiners make of them."""
