"""From cells whose meaning is known to a table."""
