"""The pages and their addresses."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

import streamlit as st

PAGES = {
    "home": "Home",
    "data": "Data",
    "compare": "Compare",
    "explore": "Explore",
    "simpson": "Simpson's paradox",
    "sensitivity": "Sensitivity",
    "indirect": "Indirect",
    "trends": "Trends",
    "learn": "Learn",
}
_ROUTED, _COLD = "routed", "cold"  # whether this run did or did not pass through app.py
_ICON, _LOGO = (Path(__file__).with_name(f"{name}.svg").read_text() for name in ("icon", "logo"))


def page_for(name: str) -> st.Page:
    script = Path(__file__).parent.parent / f"{name}.py"
    return st.Page(script, title=PAGES[name], url_path=name, default=name == "home")


def _configure() -> None:
    # Without an icon of our own, the browser would fetch each page's from a font service.
    st.set_page_config(page_icon=_ICON, layout="wide", initial_sidebar_state=290)
    st.logo(_LOGO, size="large")


def _register() -> st.Page:
    return st.navigation([page_for(name) for name in PAGES], position="top")


def route() -> None:
    """Run the page that the address names."""
    _configure()
    current = _register()
    st.session_state[_ROUTED] = True
    current.run()


@contextmanager
def registered() -> Iterator[None]:
    """Do app.py's work around a page that was run without it.

    On a fresh server Streamlit runs the page of the first address visited directly. The pages
    are then registered last, since widgets made after that would not be this page's own.
    """
    st.session_state[_COLD] = not st.session_state.pop(_ROUTED, False)
    if st.session_state[_COLD]:
        _configure()
    yield
    if st.session_state[_COLD]:
        _register()


def finish() -> NoReturn:
    """End the run early, from inside `registered`."""
    if st.session_state[_COLD]:
        _register()
    st.stop()


def link(name: str, label: str, choices: Mapping[str, str] | None = None) -> None:
    """A link to a page, which makes any `choices` on arrival."""
    st.page_link(
        page_for(name), label=f"**{label}**", icon=":material/arrow_forward:", query_params=choices
    )
