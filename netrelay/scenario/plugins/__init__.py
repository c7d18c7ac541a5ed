"""Users' own components: loading them, and giving them plain NumPy arrays [frame, ...]."""
