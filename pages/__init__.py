"""The app: one short script per page, `shell` for what they share, `sections` for their parts."""

import threading

from agestd.cli.serve import WARM_UP

# Two threads that import the same packages at once can each be handed a half-made module.
for _thread in threading.enumerate():
    if _thread.name == WARM_UP:
        _thread.join()
