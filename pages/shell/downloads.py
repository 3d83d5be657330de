"""Download buttons. A file is built on the click, and sent down the visitor's own connection.

Streamlit's download button would leave such a file where anyone's next reruns delete it.
"""

import time
from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from agestd.export.tables import to_download
from pages.shell import browser_scripts, controls, failures
from pages.shell.visitor import current_visitor


def file_button(label: str, build: Callable[[], str | bytes], name: str, **extra: Any) -> None:
    """A button that saves what `build` returns, as a file called `name`."""
    visitor, key = current_visitor(), f"download.{name}.{label}"
    extra.setdefault("icon", ":material/download:")

    def want() -> None:
        # Noted on the visitor, so that the click survives a run that is cut short.
        visitor.wanted_download = key

    controls.button(label, want, key=key, **extra)
    if visitor.wanted_download != key:
        return
    with failures.reported_here():
        with st.spinner("Preparing…"):
            content = build()
        if isinstance(content, str):
            content = content.encode()
        browser_scripts.send("saver", {"name": name, "once": time.time_ns()}, content, place=key)
    visitor.wanted_download = None


def csv_button(label: str, frame: Callable[[], pd.DataFrame], name: str) -> None:
    file_button(label, lambda: to_download(frame()), name)


def recipe_button(recipe: str) -> None:
    about = "How the file was read. Drop it with next month's file to read that the same way."
    file_button("Save the recipe", lambda: recipe, "recipe.json", help=about)
