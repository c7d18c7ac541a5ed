"""The SQLite file in which a run keeps its counts, so that it can carry on or be merged."""
