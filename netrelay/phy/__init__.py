"""The physical layer's parts: channels, modulations, detectors, relay rules and codes."""
