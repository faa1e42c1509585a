"""Finding and reading units, as far as an access contract shows them."""
