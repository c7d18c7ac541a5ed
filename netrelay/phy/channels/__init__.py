"""Channels: how each link's gain varies about its mean."""
