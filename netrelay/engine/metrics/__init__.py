"""Metrics: from what nodes decided to the sums behind every figure."""
