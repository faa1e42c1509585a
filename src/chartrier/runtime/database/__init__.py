"""A service's own schema, and its connections to it."""
