"""The app: one short script per page, `shell` for what they share, `sections` for their parts."""
