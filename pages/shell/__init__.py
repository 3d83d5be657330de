"""What every page shares. A page's script ends in `page(name, body)`."""

from collections.abc import Callable, Collection, Mapping

import streamlit as st

from agestd.charts.live import Live
from agestd.errors import InputError
from agestd.model.table import Table
from pages.shell import (
    controls,
    datasets,
    display,
    keeping,
    live,
    memory,
    navigation,
    record,
    state,
)
from pages.shell.chips import standard_chips
from pages.shell.sharing import save_project, share
from pages.shell.sidebar import Grouping, Sidebar, choose_settings, choose_view
from pages.shell.view import View

# A theme cannot change for one visitor, so this is the one place that restyles Streamlit.
_USUAL = """<style>
[data-testid=stMainBlockContainer] {padding-inline: clamp(1rem, 2.5vw, 3rem)}
[class*=st-key-unseen] {display: none}
</style>"""
_PRESENTING = """<style>
[data-testid=stSidebar], [data-testid=stExpandSidebarButton], [data-testid=stHeader] {display: none}
[data-testid=stMainBlockContainer] {padding: 1.5vh 3vw 0}
[data-testid=stMain] [data-testid=stHeading] :is(h1, h2) {font-size: clamp(1.4rem, 2.4vw, 3rem)}
[data-testid=stMain] [data-testid=stMarkdownContainer] {font-size: clamp(1rem, 1.3vw, 1.6rem)}
.st-key-leave {position: fixed; top: .5rem; right: 1rem; z-index: 9; width: auto}
.st-key-leave [data-testid=stMarkdownContainer] {font-size: 1rem !important}
</style>"""
# The sidebar's controls: "data", "groups" (with the ages and more), "unit" and "interval"; and the
# "standard", or only its editor where the picture has "chips".
EVERYTHING = frozenset({"data", "groups", "unit", "interval", "chips"})


def page(
    name: str,
    body: Callable[[View], None],
    acting: Collection[str] | Mapping[str, Collection[str]] = EVERYTHING,
    misfit_of: Callable[[Table], str] = Table.lack,
    sample: str = datasets.FIRST_SAMPLE,
    grouping: Grouping = Grouping.USUAL,
) -> None:
    """`acting` names the sidebar's controls that act on the page, or on each of its tabs.

    If `misfit_of` gives a reason why the data do not suit, the page shows the `sample` instead.
    """

    def choose() -> Sidebar:
        state.visitor().borrowing = False
        datasets.current()  # which sets the defaults, the tab among them
        here = acting[controls.current_tab(name, acting)] if isinstance(acting, Mapping) else acting
        return choose_view(here, misfit_of, grouping)

    @st.fragment
    def main_area(just_drawn: list[Sidebar]) -> View:
        """What is done here runs only this, unless the sidebar would then be out of date."""
        if just_drawn:
            sidebar = just_drawn.pop()
        else:
            state.stay()
            with controls.drawn_if(False):
                sidebar = choose()
            if sidebar.looks != drawn_looks:
                st.rerun()
            record.start(name).widgets.update(drawn_widgets)
        view = _fill(sidebar, body, sample, grouping)
        state.write_address(name)
        keeping.keep()
        memory.attend()
        record.current().finished = True
        return view

    with navigation.registered():
        st.set_page_config(page_title=f"{navigation.PAGES[name]} · agestd")
        keeping.listen()
        if keeping.awaited():
            st.html(_USUAL)
            keeping.wait()
            navigation.finish()
        state.read_address()
        record.start(name)
        presenting = display.presenting()
        st.html(_USUAL + _PRESENTING * presenting)
        with st.sidebar, st.container(gap="xsmall"), controls.drawn_if(not presenting):
            sidebar = choose()
            sharing = not presenting and _offer_ways_out(name)
            keeping.say_what_is_kept()
        drawn_looks, drawn_widgets = sidebar.looks, frozenset(record.current().widgets)
        view = main_area([sidebar])
        if sharing and view:  # there is none after a fault in the page
            share(name, view, record.current())


def _offer_ways_out(name: str) -> bool:
    """Says whether the visitor wants to share."""
    sharing = st.button(
        "Share or export", icon=":material/ios_share:", width="stretch", on_click=state.stay
    )
    save_project(name)
    controls.toggle("Present", "present", help="Fills the screen with the finding and the picture.")
    return sharing


def _fill(sidebar: Sidebar, body: Callable[[View], None], sample: str, grouping: Grouping) -> View:
    view, visitor = sidebar.view, state.visitor()
    top, borrowed = st.empty(), st.empty()
    if sidebar.misfit:  # said before the picture is sent, which takes the height that is left
        with borrowed.container():
            _explain_sample(sidebar.misfit, sample)
        view = _borrow(sample, grouping)
    try:
        body(view)
    except InputError as error:
        display.unsuitable(error, [sample])
        # The standard may be what does not fit.
        if "chips" in sidebar.acting and not record.current().views:
            live.show(Live.still([], None, standard_chips(view)), main=False)
    if keeping.said_is_outdated():
        st.rerun()
    if visitor.notices or visitor.refusals:
        with top.container(gap="xsmall"):
            _tell_news()
    if display.presenting():
        with st.container(key="leave", width="content"):
            controls.toggle("Present", "present")
    return view


def _borrow(sample: str, grouping: Grouping) -> View:
    dataset, visitor = datasets.samples()[sample], state.visitor()
    visitor.borrowing, visitor.defaults = True, dataset.defaults
    with controls.drawn_if(False):
        return choose_settings(dataset, (), grouping)


def _tell_news() -> None:
    if refusals := state.visitor().refusals:
        st.error("  \n".join(map(display.escape, refusals)), icon=":material/block:")
        refusals.clear()
    if notices := state.visitor().notices:
        st.info("  \n".join(map(display.escape, notices)), icon=":material/link:")
        notices.clear()


def _explain_sample(reason: str, sample: str) -> None:
    title = datasets.samples()[sample].title
    words, offer = st.columns([6, 1], vertical_alignment="center")
    with words:
        st.info(
            f"{display.escape(reason)} **Shown instead: the sample “{title}”.**",
            icon=":material/info:",
        )
    with offer:
        datasets.offer_sample(sample, "Switch to it")


def lacks_a_pair(table: Table) -> str:
    return table.lack() or "These data have one group, and this page compares two." * (
        len(table.keys) < 2
    )


def need_two_groups(view: View) -> None:
    view.table.require_counts()
    if len(view.rates.labels) < 2:
        raise InputError(
            "This needs two groups to compare, and the current view has one. Pick a column under "
            "“Compare by” in the sidebar, or load data with more groups."
        )
