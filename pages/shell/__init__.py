"""What every page shares. A page is the body of `with page(name) as view:`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from typing import ParamSpec

import streamlit as st
from starlette.formparsers import MultiPartParser

from agestd.errors import InputError
from agestd.model.limits import MAX_BYTES
from pages.shell import controls, datasets, display, navigation, record, state
from pages.shell.sharing import share
from pages.shell.sidebar import sidebar
from pages.shell.view import View

P = ParamSpec("P")

# The web server would otherwise pass any upload over 1 MB through a temporary file.
MultiPartParser.spool_max_size = 2 * MAX_BYTES

# A theme cannot change for one visitor, so this is the one place that restyles Streamlit.
_PRESENTING = """<style>
[data-testid=stSidebar], [data-testid=stExpandSidebarButton] {display: none}
[data-testid=stMain] :is(h1, h2) {font-size: clamp(1.4rem, 2.4vw, 3rem); line-height: 1.2}
[data-testid=stMain] [data-testid=stMarkdownContainer] {font-size: clamp(1rem, 1.4vw, 1.7rem)}
</style>"""


class Done(Exception):
    """Raised to end a page early while still letting the shell finish."""


@contextmanager
def page(
    name: str, samples: Sequence[str] = (datasets.FIRST_SAMPLE,), over_time: bool = False
) -> Iterator[View]:
    """If the data do not suit the page, it says why and offers `samples`."""
    with navigation.registered():
        st.set_page_config(page_title=f"{navigation.PAGES[name][0]} · agestd")
        state.read_address()
        shown = record.start(name)
        with st.sidebar, st.container(gap="xsmall"):
            view = sidebar(over_time)
            sharing = st.button("Share or export", icon=":material/ios_share:", width="stretch")
            if not display.presenting():
                controls.toggle(
                    "Present", "present", help="Large type, the finding and the picture."
                )
        top = st.empty()
        try:
            yield view
        except Done:
            pass
        except InputError as error:
            display.unsuitable(error, samples)
        if notices := state.visitor().notices:
            top.info("  \n".join(map(display.escape, notices)), icon=":material/link:")
            notices.clear()
        if display.presenting():
            st.html(_PRESENTING)
            controls.toggle("Present", "present")
        if sharing:
            share(name, view, shown)
        state.write_address(name)
        shown.finished = True


def on_its_own(section: Callable[P, None]) -> Callable[P, None]:
    """Let a section's controls rerun just that section."""

    @st.fragment
    @wraps(section)
    def run(*args: P.args, **kwargs: P.kwargs) -> None:
        section(*args, **kwargs)
        if record.current().finished:
            state.write_address(record.current().page)

    return run


def need_two_groups(view: View) -> None:
    view.table.require_counts()
    if len(view.rates.labels) < 2:
        raise InputError(
            "This needs two groups to compare, and the current view has one. Pick a column under "
            "“Compare by” in the sidebar, or load data with more groups."
        )
