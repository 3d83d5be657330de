"""Get Home's first picture ready in the background, while the browser is still loading."""

import gc
import sys
import threading
import time

_THREAD_NAME = "agestd-warm-up"


def start() -> None:
    """Start the warm-up. Garbage collection is off until it ends."""
    gc.disable()  # importing makes no garbage, and collecting would add a third to its time
    threading.Thread(target=_warm_up, name=_THREAD_NAME, daemon=True).start()


def wait() -> None:
    """Wait until the warm-up has ended, if one was started."""
    for thread in threading.enumerate():
        if thread.name == _THREAD_NAME:
            thread.join()


def _warm_up() -> None:
    time.sleep(0.25)  # the server opens its port and sends the first files sooner without a rival
    usual_interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-3)  # or each file that the browser asks for would wait on this thread
    try:
        _prepare_home()
    finally:
        sys.setswitchinterval(usual_interval)
        _resume_garbage_collection()


def _prepare_home() -> None:
    """Import pandas and Altair, build Home's charts and read its sample. All three are cached."""
    from agestd.charts.stacks import kinds
    from agestd.samples import bundled

    for kind in kinds():
        _ = kind.spec
    first_sample = next(iter(bundled().values()))
    _ = first_sample.table


def _resume_garbage_collection() -> None:
    gc.freeze()
    # Everyone waits during a collection. Young objects are few at a time, and the old ones,
    # which are mostly cached pictures, are seldom looked through.
    gc.set_threshold(2000, 5, 150)
    gc.enable()
