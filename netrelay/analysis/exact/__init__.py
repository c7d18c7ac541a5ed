"""Exact outage, ergodic rates and error rates of the textbook systems."""
