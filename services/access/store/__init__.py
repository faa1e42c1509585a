"""What ties the database to its object store, and what the store does with deleted files."""
