"""Closed forms: the papers' bounds and approximations, and the textbook's exact results."""
