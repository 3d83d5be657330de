"""Several files or sheets to one table."""
