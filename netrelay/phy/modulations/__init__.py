"""Modulations: from symbols to what a radio sends."""
