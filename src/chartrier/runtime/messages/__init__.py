"""Reading the API's requests, and writing its answers."""
