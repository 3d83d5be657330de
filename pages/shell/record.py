"""What the page has shown in this run, for exports and for the next run."""

from dataclasses import dataclass, field

import streamlit as st

from agestd.charts.live import Live
from agestd.charts.picture import Picture
from agestd.narrative import Finding
from agestd.narrative.tables import Display

Item = Finding | Picture | Display | str


@dataclass
class Record:
    page: str
    earlier_widgets: set[str]  # those that the last run left in the browser
    widgets: set[str] = field(default_factory=set)
    items: list[Item] = field(default_factory=list)
    views: list[Live] = field(default_factory=list)
    # The call that gives this page's numbers. None where the page is not about the current data.
    python_call: str | None = None
    credit: str = ""  # for the pictures, if the page is about the current data
    finished: bool = False

    def add(self, *items: Item) -> None:
        self.items += items

    def note_widget(self, key: str) -> bool:
        """Note that a widget is drawn, and say whether the browser already has it."""
        self.widgets.add(key)
        return key in self.earlier_widgets


def start(page: str) -> Record:
    """Begin the record of a run."""
    last: Record | None = st.session_state.get("record")
    in_browser = last.widgets if last and last.page == page and last.finished else set()
    st.session_state["record"] = Record(page, in_browser)
    return current()


def current() -> Record:
    return st.session_state["record"]
