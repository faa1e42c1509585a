"""Search in a large archive, beside OpenSearch holding the same units."""
