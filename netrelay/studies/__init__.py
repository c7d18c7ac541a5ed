"""Studies of a receiver that need more than error counts: EXIT charts, capacity and refits."""
