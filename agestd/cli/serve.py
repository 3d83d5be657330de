"""Start the app."""

import gc
import os
import re
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import click

from agestd.cli.decorators import together
from agestd.errors import InputError
from agestd.locations import app_folder
from agestd.model.limits import DEFAULT_MEMORY, MEMORY_VARIABLE

WARM_UP = "agestd-warm-up"


def _megabytes(_: click.Context, __: click.Parameter, text: str) -> float:
    found = re.fullmatch(r"(\d+\.?\d*) ?(?:([mg])i?b?)?", text.strip().lower())
    if not found or not float(found[1]):
        raise click.BadParameter("give megabytes above zero, such as 500, or gigabytes, as 4GB.")
    return float(found[1]) * (1000 if found[2] == "g" else 1)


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
        help="A file, project or folder to offer to everyone as samples. Repeatable.",
    ),
    click.option(
        "--max-memory",
        default=str(DEFAULT_MEMORY),
        show_default=True,
        envvar=MEMORY_VARIABLE,
        callback=_megabytes,
        metavar="MB",
        help="For all visitors' uploads together, such as 500 or 4GB.",
    ),
)


@click.command()
@options
def app(host: str, port: int | None, data: tuple[Path, ...], max_memory: float) -> None:
    """Open the app in a browser."""
    from streamlit.web import cli as streamlit

    if data:
        from agestd.samples import DATA_VARIABLE, from_paths

        samples, problems = from_paths(data)
        for problem in problems:
            click.echo(problem, err=True)
        if not samples:
            raise InputError(
                "--data names no usable file. Each needs events and population by age."
            )
        os.environ[DATA_VARIABLE] = os.pathsep.join(map(str, data))
    os.environ[MEMORY_VARIABLE] = str(max_memory)
    # Streamlit would ask an outside service for this machine's address, and has no setting for it.
    with suppress(ImportError):
        import_module("streamlit.net_util").get_external_ip = lambda: None  # type: ignore[attr-defined]
    gc.disable()  # importing makes no garbage, and collecting would add a third to its time
    threading.Thread(target=_warm_up, name=WARM_UP, daemon=True).start()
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
    time.sleep(0.25)  # the server opens its port and sends the first files sooner without a rival
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-3)  # or each file that the browser asks for would wait on this thread
    try:
        from agestd.charts.stacks import kinds
        from agestd.samples import bundled

        for kind in kinds():
            _ = kind.spec
        _ = next(iter(bundled().values())).table
    finally:
        sys.setswitchinterval(usual)
        gc.freeze()
        # Everyone waits during a collection. Young objects are few at a time, and the old ones,
        # which are mostly cached pictures, are seldom looked through.
        gc.set_threshold(2000, 5, 150)
        gc.enable()
