"""The sections of the Indirect page."""
