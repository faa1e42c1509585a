"""A selection as a file."""
