"""JSON as people type it: contracts, profiles, default rules and descriptions of folders."""
