"""The commands on rules, agencies, contracts, profiles and settings."""
