"""Lets `python -m agestd` run the `agestd` command."""

from agestd.cli import main

main(prog_name="agestd")
