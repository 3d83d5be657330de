"""What the data are: ages, periods, cells, the table, counts, strata and settings."""
