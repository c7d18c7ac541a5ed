"""Results as data, and as tables, files and plots."""
