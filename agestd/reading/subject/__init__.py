"""Propose what a table is about, from its headings, its titles and its agency's footer."""
