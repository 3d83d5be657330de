"""The app: one short script per page, `shell` for what they share, `sections` for their parts."""

from agestd.cli import warm_up

# Two threads that import the same packages at once can each be handed a half-made module.
warm_up.wait()
