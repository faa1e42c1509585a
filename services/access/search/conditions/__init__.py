"""The conditions of a selection, each turned into a criterion."""
