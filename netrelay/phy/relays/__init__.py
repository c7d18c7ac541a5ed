"""Relay rules: what a relay forwards, and when it stays silent."""
