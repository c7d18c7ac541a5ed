"""From a user's YAML to the checked systems that the engine runs."""
