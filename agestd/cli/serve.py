"""Start the app."""

import gc
import os
import sys
import threading
import time
from functools import cache
from pathlib import Path

import click

from agestd.cli.options import together
from agestd.errors import InputError
from agestd.reading.files.locations import app_folder
from agestd.samples import DATA_VARIABLE, bundled, from_paths

options = together(
    click.option(
        "--host",
        default="127.0.0.1",
        show_default=True,
        help="Address to listen on. 0.0.0.0 serves a whole class.",
    ),
    click.option(
        "--port", type=click.IntRange(1, 65535), help="Default: 8501, or the next free one."
    ),
    click.option(
        "--data",
        multiple=True,
        type=click.Path(exists=True, resolve_path=True, path_type=Path),
        help="A file or folder to offer to everyone as samples. Repeatable.",
    ),
)


@click.command()
@options
def app(host: str, port: int | None, data: tuple[Path, ...]) -> None:
    """Open the app in a browser."""
    from streamlit import net_util
    from streamlit.web import cli as streamlit

    if data:
        samples, problems = from_paths(data)
        for problem in problems:
            click.echo(problem, err=True)
        if not samples:
            raise InputError(
                "--data names no usable file. Each needs events and population by age."
            )
        os.environ[DATA_VARIABLE] = os.pathsep.join(map(str, data))
    # Streamlit would ask an outside service for this machine's address, and has no setting for it.
    net_util.get_external_ip = cache(lambda: None)
    gc.disable()  # importing makes no garbage, and collecting would add a third to its time
    threading.Thread(target=_warm_up, daemon=True).start()
    arguments = [
        "run",
        str(app_folder() / "app.py"),
        f"--server.address={host}",
        "--browser.gatherUsageStats=false",
        "--server.fileWatcherType=none",
    ]
    streamlit.main(
        arguments + ([] if port is None else [f"--server.port={port}"]), prog_name="streamlit"
    )


def _warm_up() -> None:
    """Get Home's first picture ready while the browser is still loading Streamlit."""
    time.sleep(0.5)  # the server opens its port and sends the first files sooner without a rival
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)  # or each file that the browser asks for would wait on this thread
    try:
        from agestd.charts.stacks import kinds

        for kind in kinds():
            _ = kind.spec
        _ = next(iter(bundled().values())).table
    finally:
        sys.setswitchinterval(usual)
        gc.freeze()
        gc.enable()
