"""`netrelay place`: where relays should stand, and what they then cover."""
