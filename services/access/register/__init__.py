"""The accession register: each agency's own holdings, and its symbolic ones."""
