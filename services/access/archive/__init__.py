"""The graph of units as it is stored: links, policies, descriptions and the referential."""
