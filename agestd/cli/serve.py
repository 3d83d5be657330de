"""The command that starts the app."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

import click

from agestd.cli import warm_up
from agestd.cli.help import Heading, command, option, together
from agestd.errors import InputError
from agestd.model.limits import DEFAULT_MEMORY, MEMORY_VARIABLE


def _parse_megabytes(_: click.Context, __: click.Parameter, text: str) -> float:
    """Turn "500", "500MB" or "4GB" into megabytes."""
    found = re.fullmatch(r"(?P<number>\d+\.?\d*) ?(?:(?P<unit>[mg])i?b?)?", text.strip().lower())
    if not found or float(found["number"]) == 0:
        raise click.BadParameter("give megabytes above zero, such as 500, or gigabytes, as 4GB.")
    number = float(found["number"])
    return number * 1000 if found["unit"] == "g" else number


options = together(
    option(
        "--host",
        heading=Heading.SERVING,
        default="127.0.0.1",
        show_default=True,
        metavar="ADDRESS",
        help="The address to listen on. 0.0.0.0 lets others on your network open the app.",
    ),
    option(
        "--port",
        type=click.IntRange(1, 65535),
        metavar="NUMBER",
        help="The port to listen on. Default: 8501, or the next free one.",
    ),
    option(
        "--data",
        heading=Heading.SERVING,
        multiple=True,
        type=click.Path(exists=True, resolve_path=True, path_type=Path),
        help="A file, project or folder to offer to every visitor as samples. Can be repeated.",
    ),
    option(
        "--max-memory",
        heading=Heading.SERVING,
        default=str(DEFAULT_MEMORY),
        show_default=True,
        envvar=MEMORY_VARIABLE,
        callback=_parse_megabytes,
        metavar="MB",
        help="The memory for all visitors' uploads together, such as 500 or 4GB.",
    ),
)


@command("agestd app", "agestd app --port 8600 --max-memory 4GB")
@options
def app(host: str, port: int | None, data: tuple[Path, ...], max_memory: float) -> None:
    """Open the app in a browser. Ctrl-C stops it."""
    from agestd.cli import server  # only now, since it imports Streamlit

    if data:
        _offer_as_samples(data)
    os.environ[MEMORY_VARIABLE] = str(max_memory)
    warm_up.start()
    server.run(host, port)


def _offer_as_samples(paths: Sequence[Path]) -> None:
    """Check the teacher's files, and tell the app where they are."""
    from agestd.samples import DATA_VARIABLE, from_paths

    samples, problems = from_paths(paths)
    for problem in problems:
        click.echo(problem, err=True)
    if not samples:
        raise InputError("--data names no usable file. Each needs events and population by age.")
    os.environ[DATA_VARIABLE] = os.pathsep.join(map(str, paths))
