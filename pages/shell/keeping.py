"""Work survives a reload or a restart, because the visitor's browser keeps it.

This is the server's side of the conversation, and `keeper.js` is the browser's. Choices and typed
work are sent with every run. Data are sent only when they change, under a new random stamp.
"""

import base64
import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import streamlit as st

from agestd.errors import InputError
from agestd.reading import exact
from agestd.reading.files.isolation import NoRoom
from pages.shell import (
    address,
    app_settings,
    browser_copy,
    browser_scripts,
    choices,
    controls,
    datasets,
    display,
    editors,
    memory,
)
from pages.shell.setting_types import Scope
from pages.shell.visitor import StoredChoices, current_visitor, mark_user_action
from pages.shell.visitor_data import VisitorData

HOURS = 12
_MOST_BYTES = 16_000_000  # as base64, it must fit in one of Streamlit's messages
_FAILURES = {
    "full": "This browser's storage is full",
    "blocked": "This browser blocks storage",
    "large": "Your data are too large for the browser to keep",
}


class State(Enum):
    WAITING = auto()  # a cookie says that there may be work, so no page is shown yet
    LISTENING = auto()  # the page is shown, and the browser may still offer work
    KEEPING = auto()  # the browser keeps whatever it is sent
    NO_ROOM = auto()  # the server had no room for the browser's work, which must not be overwritten
    FAILED = auto()  # the browser cannot keep these data


class Event(Enum):
    PAGE_SHOWN = auto()
    BROWSER_ANSWERED = auto()  # or the visitor chose not to wait
    RESTORE_REFUSED = auto()
    STORAGE_FAILED = auto()
    DATA_CHANGED = auto()


# Any other event leaves the state as it is.
TRANSITIONS = {
    (State.WAITING, Event.PAGE_SHOWN): State.LISTENING,
    (State.WAITING, Event.BROWSER_ANSWERED): State.KEEPING,
    (State.LISTENING, Event.BROWSER_ANSWERED): State.KEEPING,
    (State.LISTENING, Event.STORAGE_FAILED): State.FAILED,
    (State.KEEPING, Event.RESTORE_REFUSED): State.NO_ROOM,
    (State.KEEPING, Event.STORAGE_FAILED): State.FAILED,
    (State.NO_ROOM, Event.STORAGE_FAILED): State.FAILED,
    (State.NO_ROOM, Event.DATA_CHANGED): State.KEEPING,
    (State.FAILED, Event.DATA_CHANGED): State.KEEPING,
}


@dataclass
class _Keeping:
    token: str  # the visitor's
    state: State
    page_was_shown: bool = False
    failure: str = ""  # why the state is FAILED, in words
    stamp: str | None = None  # of the visitor's data; None while they have none
    stamped_version: int | None = None
    sent_stamp: str | None = None  # of the data that the browser has been sent
    times_forgotten: int = 0
    sidebar_status: str | None = None  # as it was last drawn

    def on(self, event: Event) -> None:
        self.state = TRANSITIONS.get((self.state, event), self.state)

    @property
    def has_heard(self) -> bool:
        """Whether the browser has had its chance to offer work."""
        return self.state not in (State.WAITING, State.LISTENING)


def _current() -> _Keeping:
    """This visit's state, with a new stamp if the visitor's data have changed."""
    keeping: _Keeping | None = st.session_state.get("keeping")
    visitor = current_visitor()
    if keeping is None or keeping.token != visitor.token:
        may_have_work = st.context.cookies.get("agestd_kept") == "1"
        keeping = _Keeping(visitor.token, State.WAITING if may_have_work else State.LISTENING)
        st.session_state["keeping"] = keeping
    if keeping.stamped_version != visitor.own.version:
        keeping.stamped_version = visitor.own.version
        keeping.stamp = secrets.token_hex() if visitor.own else None
        keeping.on(Event.DATA_CHANGED)
    return keeping


def listen() -> None:
    """Hear the browser. This goes outside the main area, which a restarted server ignores."""
    browser_scripts.send("keeper", {"listens": True}, on_reply=_on_message, place="ear")


def is_waiting() -> bool:
    """Anything shown while waiting would be the wrong data, and would drop the link's choices."""
    return _current().state is State.WAITING


def show_waiting() -> None:
    """Ask the browser for its work, and let the visitor go on without it."""
    _tell_browser({"waits": True})
    display.caption("Looking for your work in this browser…")
    # Not `controls.button`, since the address has yet to be read.
    st.button(
        "Start without it",
        "waiting",
        on_click=_current().on,
        args=(Event.BROWSER_ANSWERED,),
        type="tertiary",
    )


def _on_message(message: Mapping[str, Any]) -> None:
    keeping = _current()
    if keeping.page_was_shown:
        mark_user_action()
    if message.get("failed") in _FAILURES:
        _fail(message["failed"])
    if "forget" in message:  # as was asked in another tab
        _forget_here()
    if "lacks" in message:
        keeping.sent_stamp = None
    if "restore" in message and not keeping.has_heard:
        keeping.on(Event.BROWSER_ANSWERED)
        if message["restore"]:
            _try_to_restore(message["restore"])


def _try_to_restore(saved: Mapping[str, Any]) -> None:
    refusals = current_visitor().refusals
    try:
        restore(saved)
    except NoRoom as error:
        _current().on(Event.RESTORE_REFUSED)
        refusals.append(
            f"{error} Your work is still in this browser: reload this tab to try again."
        )
    except (InputError, ValueError, LookupError, TypeError, AttributeError):
        refusals.append(
            "The work that this browser kept is damaged or gone, so it could not be brought back."
        )


def restore(saved: Mapping[str, Any]) -> None:
    """Take on the work that the browser kept. It comes from outside, so all of it is checked."""
    visitor, keeping = current_visitor(), _current()
    chosen = _checked_choices(saved["chosen"])
    private_steps = [_checked_choices(step) for step in saved["steps"]]
    data_version = int(saved["data_version"])
    typed = {
        name: value
        for name, value in saved["typed"].items()
        if choices.scope_of(name) is Scope.PRIVATE and isinstance(value, str | int)
    }
    memory.free_earlier_visit(saved["token"])
    if saved["stamp"]:
        stamp = exact.checked(saved["stamp"], str)
        visitor.own = browser_copy.unpack(base64.b64decode(saved["content"]))
        # A duplicated tab gets a new stamp, and so a copy of its own.
        if saved.get("owned"):
            keeping.stamped_version = visitor.own.version
            keeping.stamp = keeping.sent_stamp = stamp
    visitor.chosen, visitor.private_steps = chosen, private_steps
    visitor.data_version = data_version
    # The address has the last word, unless a run without this work has rewritten it.
    visitor.has_acted, visitor.last_address = keeping.page_was_shown, {}
    st.session_state.update(typed)
    editors.forget_all_edits()


def _checked_choices(saved: Mapping[str, Any]) -> StoredChoices:
    return {
        name: exact.texts(values)
        for name, values in saved.items()
        if choices.is_choice(name) and values
    }


def _fail(reason: str) -> None:
    keeping = _current()
    keeping.on(Event.STORAGE_FAILED)
    keeping.failure = f"{_FAILURES[reason]}, so a reload would lose your work."
    current_visitor().notices.append(f"{keeping.failure} “Save project” keeps it in a file.")


def _tell_browser(message: Mapping[str, Any], content: bytes = b"") -> None:
    keeping = _current()
    always = {
        "token": keeping.token,
        "hours": HOURS,
        "heard": keeping.has_heard,
        "failed": keeping.state is State.FAILED,
        "noRoom": keeping.state is State.NO_ROOM,
        "timesForgotten": keeping.times_forgotten,
    }
    browser_scripts.send("keeper", {**message, **always}, content)


def send_work() -> None:
    """Send the browser the work as it now stands."""
    keeping, visitor, content = _current(), current_visitor(), b""
    keeping.on(Event.PAGE_SHOWN)
    keeping.page_was_shown = True
    can_keep = keeping.state is not State.FAILED
    if can_keep and keeping.stamp and keeping.sent_stamp != keeping.stamp:
        content = browser_copy.pack(visitor.own, _MOST_BYTES)
        if len(content) > _MOST_BYTES:
            _fail("large")
            st.rerun()
    work, typed = None, choices.typed_work()
    if can_keep and (typed or visitor.own):
        work = {
            "stamp": keeping.stamp,
            "chosen": visitor.chosen,
            "steps": visitor.private_steps,
            "typed": typed,
            "data_version": visitor.data_version,
        }
    # What an address with no settings stands for, as keeper.js must write it into the history.
    bare_address = None if address.public_choices() else f"?data={datasets.first()}"
    _tell_browser({"work": work, "bareAddress": bare_address}, content)
    keeping.sent_stamp = keeping.stamp


def _status() -> str | None:
    """What the sidebar says about keeping. None where there is nothing to keep."""
    keeping = _current()
    if not (current_visitor().own or keeping.state is State.NO_ROOM or choices.typed_work()):
        return None
    if keeping.state is State.FAILED:
        return keeping.failure
    return (
        f"This browser keeps your files and answers for this tab only, until {HOURS} hours "
        "after its last use."
    )


def status_is_outdated() -> bool:
    return _current().sidebar_status != _status()


def show_status() -> None:
    """Say in the sidebar what is kept, and offer to forget it."""
    status = _current().sidebar_status = _status()
    if status is None or controls.presenting():
        return
    with st.container(gap="xxsmall"):
        display.caption(status)
        controls.button(
            "Forget my data",
            _forget_everywhere,
            icon=":material/delete:",
            type="tertiary",
            help="In every tab of this browser, and on the server.",
        )


def _forget_everywhere() -> None:
    _forget_here()
    _current().times_forgotten += 1


def _forget_here() -> None:
    visitor = current_visitor()
    visitor.own, visitor.chosen, visitor.private_steps = VisitorData(), {}, []
    visitor.last_working = None
    visitor.results.clear()
    mark_user_action()
    choices.store_all(dict.fromkeys(choices.typed_work()))
    app_settings.PASTED_CELLS.store("")  # a box that is on the page would send its text again
    editors.forget_all_edits()
    visitor.notices.append("Your data and answers are gone from this browser and from the server.")
