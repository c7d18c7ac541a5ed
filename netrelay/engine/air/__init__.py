"""Air interfaces: what the medium sums, and how senders and receivers meet it."""
