"""Boundaries, and which of them the data's labels name."""
