"""The sections of the Sensitivity page."""
