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
    earlier_widgets: set[str]
    widgets: set[str] = field(default_factory=set)
    items: list[Item] = field(default_factory=list)
    views: list[Live] = field(default_factory=list)
    analysis: str = ""  # Python for it; empty where the page is not about the current data
    finished: bool = False

    def add(self, *items: Item) -> None:
        self.items += items

    def redraws(self, key: str) -> bool:
        """Note a widget, and say whether the browser already has it."""
        known = key in self.earlier_widgets
        self.widgets.add(key)
        return known


def start(page: str) -> Record:
    last: Record | None = st.session_state.get("record")
    carried = last.widgets if last and last.page == page and last.finished else set()
    st.session_state["record"] = Record(page, carried)
    return current()


def current() -> Record:
    return st.session_state["record"]
