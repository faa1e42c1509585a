"""The commands from a forecast to a certificate."""
