"""The air interface of impulse radio."""
