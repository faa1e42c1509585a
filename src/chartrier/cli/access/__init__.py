"""The commands on units, holds and the register."""
