"""Taking in a transfer that ingest has checked."""
