"""Samplers: how the channels and noise of a batch are drawn, plainly or for rare events."""
