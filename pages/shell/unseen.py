"""Scripts that work in the browser and show nothing."""

import json
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

# A message is a line of JSON followed by any bytes.
_UNPACK = """
const unpack = (data) => {
  const end = data.indexOf(10);
  return [JSON.parse(new TextDecoder().decode(data.subarray(0, end))), data.subarray(end + 1)];
};
"""


@cache
def _script(name: str) -> str:
    return _UNPACK + Path(__file__).with_name(f"{name}.js").read_text("utf-8")


def send(
    name: str,
    about: Mapping[str, Any],
    content: bytes = b"",
    hear: Callable[[Mapping[str, Any]], None] | None = None,
    place: str = "",
) -> None:
    """A script that is on the page twice needs a `place` to tell the two apart."""
    key = f"unseen-{name}{place}"
    component = st.components.v2.component(f"agestd_{name}", js=_script(name), isolate_styles=False)
    replies: dict[str, Any] = {}
    if hear:
        replies["on_said_change"] = lambda: hear(st.session_state[key].get("said") or {})
    component(key=key, data=json.dumps(about).encode() + b"\n" + content, **replies)
