"""The servicers, public and internal."""
