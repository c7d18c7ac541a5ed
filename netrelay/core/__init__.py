"""What every layer stands on: components and their families, and errors."""
