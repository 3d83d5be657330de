"""Run a page: its sidebar, its main area, and the dialog that shares it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import streamlit as st

from agestd.errors import InputError
from agestd.model.table import Table
from pages.shell import (
    address,
    app_settings,
    controls,
    datasets,
    display,
    failures,
    keeping,
    live,
    markdown,
    memory,
    navigation,
    record,
    sharing,
)
from pages.shell.chips import standard_chips
from pages.shell.grouping import Grouping
from pages.shell.sidebar import Offers, Sidebar, WhyUnsuitable, choose_settings, choose_view
from pages.shell.view import View
from pages.shell.visitor import current_visitor, mark_user_action

# A theme cannot change for one visitor, so this is the one place that restyles Streamlit.
_USUAL_STYLE = """<style>
[data-testid=stMainBlockContainer] {padding-inline: clamp(1rem, 2.5vw, 3rem)}
[class*=st-key-unseen] {display: none}
</style>"""
_PRESENTING_STYLE = """<style>
[data-testid=stSidebar], [data-testid=stExpandSidebarButton], [data-testid=stHeader] {display: none}
[data-testid=stMainBlockContainer] {padding: 1.5vh 3vw 0}
[data-testid=stMain] [data-testid=stHeading] :is(h1, h2) {font-size: clamp(1.4rem, 2.4vw, 3rem)}
[data-testid=stMain] [data-testid=stMarkdownContainer] {font-size: clamp(1rem, 1.3vw, 1.6rem)}
.st-key-leave {position: fixed; top: .5rem; right: 1rem; z-index: 9; width: auto}
.st-key-leave [data-testid=stMarkdownContainer] {font-size: 1rem !important}
</style>"""


def lacks_counts(table: Table) -> str | None:
    """Why a table does not suit a page that needs events and population by age."""
    return table.what_is_missing()


def lacks_counts_or_rates(table: Table) -> str | None:
    """The same for a page on which age-specific rates alone will do."""
    return None if table.holds == {"rate"} else lacks_counts(table)


def lacks_a_pair(table: Table) -> str | None:
    """The same for a page that compares two groups."""
    if not table.has_counts or len(table.keys) >= 2:
        return lacks_counts(table)
    return "These data have one group, and this page compares two."


@dataclass(frozen=True)
class Page:
    """A page's script ends in `Page(...).show()`."""

    name: str
    body: Callable[[View], None]  # draws the main area
    # The sidebar's controls that act on the page, or on each of its tabs.
    offers: Offers | Mapping[str, Offers] = Offers.USUAL
    why_unsuitable: WhyUnsuitable = lacks_counts
    stand_in: str = datasets.FIRST_SAMPLE  # the sample shown in place of unsuitable data
    grouping: Grouping = Grouping.USUAL

    def show(self) -> None:
        with navigation.registered():
            st.set_page_config(page_title=f"{navigation.PAGES[self.name]} · agestd")
            keeping.listen()
            if keeping.is_waiting():
                st.html(_USUAL_STYLE)
                keeping.show_waiting()
                navigation.finish()
            address.read()
            record.start(self.name)
            st.html(_USUAL_STYLE + _PRESENTING_STYLE if controls.presenting() else _USUAL_STYLE)
            with failures.with_a_way_back():
                self._show_sidebar_and_main_area()

    def _show_sidebar_and_main_area(self) -> None:
        with st.sidebar, st.container(gap="xsmall"):
            drawn = self._sidebar(draw=True)
            wants_to_share = not controls.presenting() and self._offer_ways_out()
            keeping.show_status()
        sidebar_widgets = frozenset(record.current().widgets)
        is_whole_run = True

        @st.fragment
        def main_area() -> View | None:
            """An action here runs only this, unless the sidebar would then be out of date."""
            nonlocal is_whole_run
            runs_alone, is_whole_run = not is_whole_run, False
            view, sidebar = None, drawn
            with failures.with_a_way_back():
                if runs_alone:
                    mark_user_action()
                    sidebar = self._sidebar(draw=False)
                    if sidebar.snapshot != drawn.snapshot:
                        st.rerun()
                    record.start(self.name).widgets.update(sidebar_widgets)
                view = self._show_main_area(sidebar)
            with failures.reported_here():
                self._finish_run()
            return view

        view = main_area()
        if wants_to_share and view:
            sharing.share(self.name, view, record.current())

    def _sidebar(self, draw: bool) -> Sidebar:
        current_visitor().sees_stand_in = False
        datasets.current()  # which sets the defaults, the tab among them
        offers = self.offers
        if isinstance(offers, Mapping):
            offers = offers[app_settings.TAB.of(self.name).get(offers)]
        return choose_view(offers, self.why_unsuitable, self.grouping, draw)

    def _offer_ways_out(self) -> bool:
        """Show Share, Save and Present, and say whether Share was clicked."""
        clicked = controls.button("Share or export", icon=":material/ios_share:", width="stretch")
        sharing.save_project_button(self.name)
        about = "Fills the screen with the finding and the picture."
        controls.toggle("Present", app_settings.PRESENT, help=about)
        return clicked

    def _show_main_area(self, sidebar: Sidebar) -> View:
        """Returns the view that was shown, which is a sample's if the data do not suit."""
        view, visitor = sidebar.view, current_visitor()
        messages, explanation = st.empty(), st.empty()
        if sidebar.unsuitable:  # said before the picture is sent, which takes the height left
            with explanation.container():
                self._explain_stand_in(sidebar.unsuitable)
            view = self._stand_in_view()
        try:
            if Offers.GROUPS in sidebar.offers:  # the page is about the current data
                record.current().credit = view.credit()
            self.body(view)
        except InputError as error:
            display.unsuitable(error, [self.stand_in])
            # The standard may be what does not fit, so there must be a way to change it.
            has_chips = Offers.STANDARD_EDITOR in sidebar.offers
            if has_chips and not (Offers.STANDARD_LIST in sidebar.offers or record.current().views):
                live.further([], beside=standard_chips(view))
        if keeping.status_is_outdated():
            st.rerun()
        if visitor.notices or visitor.refusals:
            with messages.container(gap="xsmall"):
                _show_waiting_messages()
        if controls.presenting():
            with st.container(key="leave", width="content"):
                controls.toggle("Present", app_settings.PRESENT)
        visitor.last_working = dict(visitor.chosen)
        return view

    def _explain_stand_in(self, reason: str) -> None:
        title = datasets.samples()[self.stand_in].title
        words, offer = st.columns([6, 1], vertical_alignment="center")
        words.info(
            f"{markdown.escape(reason)} **Shown instead: the sample “{title}”.**",
            icon=":material/info:",
        )
        with offer:
            datasets.offer_sample(self.stand_in, "Switch to it")

    def _stand_in_view(self) -> View:
        sample, visitor = datasets.samples()[self.stand_in], current_visitor()
        visitor.sees_stand_in, visitor.defaults = True, sample.defaults
        with controls.visible_if(False):
            return choose_settings(sample, Offers.NOTHING, self.grouping)

    def _finish_run(self) -> None:
        address.write(self.name)
        keeping.send_work()
        memory.watch_for_leaving()
        record.current().finished = True


def _show_waiting_messages() -> None:
    visitor = current_visitor()
    if visitor.refusals:
        st.error(markdown.lines(visitor.refusals), icon=":material/block:")
        visitor.refusals.clear()
    if visitor.notices:
        st.info(markdown.lines(visitor.notices), icon=":material/link:")
        visitor.notices.clear()
