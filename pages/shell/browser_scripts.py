"""Run the scripts beside this file that work in the browser and show nothing."""

import json
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st


@cache
def _source(name: str) -> str:
    """There is no build step, so the script is simply joined to the one that it depends on."""
    files = (Path(__file__).with_name(f"{part}.js") for part in ("unpack", name))
    return "\n".join(file.read_text("utf-8") for file in files)


def send(
    name: str,
    message: Mapping[str, Any],
    content: bytes = b"",
    on_reply: Callable[[Mapping[str, Any]], None] | None = None,
    place: str = "",
) -> None:
    """Run NAME.js with a message and any bytes. A second copy on a page needs a `place`."""
    key = f"unseen-{name}{place}"
    component = st.components.v2.component(f"agestd_{name}", js=_source(name), isolate_styles=False)
    callbacks: dict[str, Any] = {}
    if on_reply:
        callbacks["on_said_change"] = lambda: on_reply(st.session_state[key].get("said") or {})
    component(key=key, data=json.dumps(message).encode() + b"\n" + content, **callbacks)
