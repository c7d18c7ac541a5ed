"""From YAML text to plain data in its usual spelling, with the place where each key was written."""
