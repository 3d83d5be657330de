"""Where the app's own files are."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any


def app_folder() -> Path:
    """The folder of app.py: inside the package when installed, and beside it in a checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "_app"
    return installed if installed.is_dir() else package.parent


@cache
def sample_files() -> dict[str, Path]:
    """The path of each bundled data file, by its name without the suffixes."""
    paths = sorted((app_folder() / "sample_data").glob("*.csv*"))
    return {path.name.partition(".")[0]: path for path in paths}


@cache
def sample_index() -> dict[str, dict[str, Any]]:
    """What sample_data/index.toml says of each sample, by its name."""
    return tomllib.loads((app_folder() / "sample_data" / "index.toml").read_text("utf-8"))
