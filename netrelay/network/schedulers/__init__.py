"""Schedulers: which of a phase's sends go ahead, frame by frame."""
