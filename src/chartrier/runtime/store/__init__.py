"""The object store, and its mark."""
