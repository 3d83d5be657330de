"""All that the server knows about one open tab."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import streamlit as st

from pages.shell.cache import Cache
from pages.shell.visitor_data import VisitorData

# Settings by their names in the address. Their values are text, so that an address can hold them.
Choices = Mapping[str, str | Sequence[str]]
StoredChoices = dict[str, list[str]]
MOST_RESULTS = 18


@dataclass(eq=False)
class Visitor:
    token: str = field(default_factory=secrets.token_hex)
    own: VisitorData = field(default_factory=VisitorData)
    results: Cache = field(default_factory=lambda: Cache(MOST_RESULTS))

    # The settings
    chosen: StoredChoices = field(default_factory=dict)
    defaults: Choices = field(default_factory=dict)  # those of the data being shown
    unchecked: set[str] = field(default_factory=set)  # names that came from a link, so may be stale
    last_working: StoredChoices | None = None  # `chosen` at the last run without a failure
    data_version: int = 0  # counts changes of data, for what was typed about one set of them
    sees_stand_in: bool = False  # the chosen data do not suit this page, so a sample is shown

    # The address
    page: str | None = None  # of the last run
    last_address: StoredChoices = field(default_factory=dict)
    has_acted: bool = False  # since the address was last written
    private_steps: list[StoredChoices] = field(default_factory=list)  # for Back and Forward

    # Waiting to be shown or sent
    notices: list[str] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)
    wanted_download: str | None = None
    last_move: int = 0  # in a live view, which ignores the answers to earlier moves


def current_visitor() -> Visitor:
    try:
        return st.session_state["visitor"]
    except KeyError:
        return st.session_state.setdefault("visitor", Visitor())


def mark_user_action() -> None:
    """Note that a widget started this run, and not the browser's Back button.

    A click can carry the address from before the last change, which would look just like Back.
    """
    current_visitor().has_acted = True
