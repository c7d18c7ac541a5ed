"""Detectors: from a node's received samples to its decisions."""
