"""What a replica says of itself: logs, metrics and traces."""
