"""Work survives a reload or a restart, because the visitor's browser keeps it: see keeper.js."""

import base64
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from agestd.errors import InputError
from agestd.reading import exact
from agestd.reading.files.sources import File
from pages.shell import controls, datasets, display, memory, projects, state, unseen
from pages.shell.state import Belongings

HOURS = 12
_MOST_BYTES = 16_000_000  # as base64, it must fit in one of Streamlit's messages
_TYPED = ("guess.", "exercise.", "total.", "pasted", "typed")  # keys that a browser may bring back
_FAILURES = {
    "full": "This browser's storage is full",
    "blocked": "This browser blocks storage",
    "large": "Your data are too large for the browser to keep",
}


@dataclass
class _Keeping:
    token: str
    version: int  # of the belongings, when they were last stamped
    heard: bool = False  # whether the browser had anything
    started: bool = False
    stamp: str = ""
    sent: str = ""
    failed: str = ""
    holds: bool = False  # the browser has work that there was no room for, and must not lose it
    forgotten: int = 0
    said: str = ""  # in the sidebar
    typed: set[str] = field(default_factory=set)  # widgets' keys


def _current() -> _Keeping:
    keeping, visitor = st.session_state.get("keeping"), state.visitor()
    if keeping is None or keeping.token != visitor.token:
        keeping = st.session_state["keeping"] = _Keeping(visitor.token, -1)
    if keeping.version != visitor.own.version:
        keeping.version, keeping.failed, keeping.holds = visitor.own.version, "", False
        keeping.stamp = secrets.token_hex() if visitor.own else ""
    return keeping


def listen() -> None:
    """Outside the main area, since a restarted server ignores whatever comes from there."""
    unseen.send("keeper", {"listens": True}, hear=_hear, place="ear")


def awaited() -> bool:
    keeping = _current()
    return not (keeping.heard or keeping.started) and st.context.cookies.get("agestd_kept") == "1"


def wait() -> None:
    """Anything shown now would be the wrong data, and would drop the address's choices."""
    _tell(waits=True)
    display.caption("Looking for your work in this browser…")
    st.button(
        "Start without it",
        "waiting",
        on_click=setattr,
        args=(_current(), "heard", True),
        type="tertiary",
    )


def kept(key: str) -> dict[str, Any]:
    """The arguments that make a widget's value part of the visitor's work."""
    _current().typed.add(key)
    return {"key": key, "persist_state": "session"}


def keep_text(key: str, text: str) -> None:
    """For work that no one widget holds."""
    _current().typed.add(key)
    st.session_state[key] = text


def _typed() -> dict[str, Any]:
    return {
        key: value
        for key in sorted(_current().typed)
        if (value := st.session_state.get(key)) not in (None, "") and len(str(value)) < 200_000
    }


def _hear(message: Mapping[str, Any]) -> None:
    keeping = _current()
    if keeping.started:
        state.stay()
    if message.get("failed") in _FAILURES:
        _fail(message["failed"])
    if "forget" in message:  # as was asked in another tab
        _forget(tells_others=False)
    if "lacks" in message:
        keeping.sent = ""
    if "restore" in message and not keeping.heard:
        keeping.heard = True
        if saved := message["restore"]:
            try:
                _restore(saved)
            except memory.NoRoom as error:
                keeping.holds = True
                state.visitor().refusals.append(
                    f"{error} Your work is still in this browser: reload this tab to try again."
                )
            except (InputError, ValueError, LookupError, TypeError, AttributeError):
                state.visitor().refusals.append(
                    "The work that this browser kept is damaged or gone, so it could not be "
                    "brought back."
                )


def _restore(saved: Mapping[str, Any]) -> None:
    visitor, keeping = state.visitor(), _current()
    chosen, *steps = (
        {
            name: exact.texts(values)
            for name, values in choices.items()
            if state.is_setting(name) and values
        }
        for choices in (saved["chosen"], *saved["steps"])
    )
    typed = {
        key: value
        for key, value in saved["typed"].items()
        if key.startswith(_TYPED) and isinstance(value, str | int)
    }
    memory.free_earlier(saved["token"])
    if saved["stamp"]:
        projects.restore(File("Your work", base64.b64decode(saved["content"])))
        keeping.version, keeping.stamp = visitor.own.version, exact.checked(saved["stamp"], str)
        keeping.sent = keeping.stamp
    visitor.chosen, visitor.steps, visitor.data_version = chosen, steps, int(saved["data_version"])
    # The address has the last word, unless a run without this work has rewritten it.
    visitor.touched, visitor.written = keeping.started, {}
    st.session_state.update(typed)
    st.session_state.pop("editors", None)
    keeping.typed |= typed.keys()


def _fail(reason: str) -> None:
    _current().failed = reason
    state.visitor().notices.append(
        f"{_FAILURES[reason]}, so a reload would lose your work. “Save project” keeps it in a file."
    )


def _tell(content: bytes = b"", **about: Any) -> None:
    keeping = _current()
    about |= {name: getattr(keeping, name) for name in ("heard", "failed", "holds", "forgotten")}
    unseen.send("keeper", about | {"token": state.visitor().token, "hours": HOURS}, content)


def keep() -> None:
    """Send what has changed."""
    keeping, visitor, content = _current(), state.visitor(), b""
    keeping.started = True
    if keeping.stamp and keeping.sent != keeping.stamp and not keeping.failed:
        content = projects.for_the_browser(_MOST_BYTES)
        if len(content) > _MOST_BYTES:
            _fail("large")
            st.rerun()
    work: dict[str, Any] | None = None
    if (typed := _typed()) or visitor.own:
        work = {"stamp": keeping.stamp, "chosen": visitor.chosen, "steps": visitor.steps}
        work |= {"typed": typed, "data_version": visitor.data_version}
    usual = "" if state.address() else f"?data={datasets.first()}"
    _tell(content, kept=None if keeping.failed else work, usual=usual)
    keeping.sent = keeping.stamp


def _status() -> str:
    """Empty where there is nothing to keep."""
    keeping = _current()
    if not (state.visitor().own or keeping.holds or _typed()):
        return ""
    if keeping.failed:
        return f"{_FAILURES[keeping.failed]}, so a reload would lose your work."
    return (
        f"This browser keeps your files and answers for this tab only, until {HOURS} hours "
        "after its last use."
    )


def said_is_outdated() -> bool:
    return _current().said != _status()


def say_what_is_kept() -> None:
    words = _current().said = _status()
    if not (words and controls.drawing()):
        return
    with st.container(gap="xxsmall"):
        display.caption(words)
        st.button(
            "Forget my data",
            on_click=_forget,
            icon=":material/delete:",
            type="tertiary",
            help="In every tab of this browser, and on the server.",
        )


def _forget(tells_others: bool = True) -> None:
    visitor, keeping = state.visitor(), _current()
    visitor.own, visitor.steps, visitor.chosen, visitor.touched = Belongings(), [], {}, True
    visitor.results.clear()
    for key in (*_typed(), "editors"):
        st.session_state.pop(key, None)
    st.session_state["pasted"] = ""
    keeping.forgotten, keeping.holds, keeping.failed = keeping.forgotten + tells_others, False, ""
    visitor.notices.append("Your data and answers are gone from this browser and from the server.")
