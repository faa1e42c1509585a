"""Checks of the archive against itself."""
