"""The commands that pack and send transfers."""
