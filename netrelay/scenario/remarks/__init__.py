"""What a valid scenario's author is told: a description, keys with no effect, and warnings."""
