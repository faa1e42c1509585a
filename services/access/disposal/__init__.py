"""What elimination reads to judge units, and the purge."""
