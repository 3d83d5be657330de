"""Editable tables whose edits survive a visit to another tab or page."""

import time
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

_EDITORS = "editors"


class _Editor(NamedTuple):
    key: str
    given: pd.DataFrame  # to the widget, which holds its edits apart from this
    edited: pd.DataFrame


def lasting_editor(
    name: str, start: pd.DataFrame, alt: str, restored: pd.DataFrame | None = None, **extra: Any
) -> pd.DataFrame:
    """Show an editor and return its table. Edits last for as long as `start` stays the same.

    A new editor opens on `restored`, if the browser has kept that.
    """
    editors: dict[str, _Editor] = st.session_state.setdefault(_EDITORS, {})
    prefix, last = f"editor.{name}.{hash(start.to_csv())}", editors.get(name)
    if last is None or not last.key.startswith(prefix):
        # Under an old key, the browser would show its old edits.
        key, given = f"{prefix}.{time.time_ns()}", start if restored is None else restored
    elif last.key not in st.session_state:  # Streamlit has dropped the edits with the widget
        key, given = last.key, last.edited.reset_index(drop=True)
    else:
        key, given = last.key, last.given
    edited = st.data_editor(
        given, key=key, num_rows="dynamic", hide_index=True, placeholder="", alt=alt, **extra
    )
    editors[name] = _Editor(key, given, edited)
    return edited.reset_index(drop=True)


def forget_edits(name: str) -> None:
    st.session_state[_EDITORS].pop(name, None)


def forget_all_edits() -> None:
    st.session_state.pop(_EDITORS, None)
