"""How commands show their answers and write their files."""
