"""What agestd knows of each agency's files. The knowledge itself is in `data/`, as TOML."""
