"""Destruction requests, their decisions and their documents."""
