"""The sections of the Simpson's paradox page."""
