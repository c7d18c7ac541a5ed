"""Site files: each format gives plain `records`, and `reader` turns those into nodes and links."""
