"""Several settings at once, by name: as links, projects, samples and live views give them."""

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from pages.shell import app_settings
from pages.shell.setting_types import Scope
from pages.shell.visitor import Choices, StoredChoices, current_visitor

_MOST_TYPED_CHARACTERS = 200_000


def scope_of(name: str) -> Scope | None:
    """None for a name that is not declared."""
    setting = app_settings.named(name)
    return setting.scope if setting else None


def is_choice(name: str) -> bool:
    """Whether a link, a project or a live view may set the setting of this name."""
    return scope_of(name) not in (None, Scope.PRIVATE)


def lasting_only(chosen: StoredChoices) -> StoredChoices:
    """The choices that say nothing about any data."""
    return {name: values for name, values in chosen.items() if scope_of(name) is Scope.LASTING}


def store_all(choices: Mapping[str, str | Sequence[str] | None]) -> None:
    """A value of None sends its setting back to the default."""
    for name, value in choices.items():
        setting = app_settings.named(name)
        if setting is None:
            raise KeyError(f"The setting {name!r} is not declared in app_settings.py")
        if value is None:
            setting.forget()
        else:
            setting.store(value)


def switch_data(source: str, choices: Choices | None = None) -> None:
    """Show a sample or the upload, and forget the choices that belonged to the last data."""
    visitor = current_visitor()
    visitor.chosen = lasting_only(visitor.chosen)
    visitor.results.clear()
    visitor.data_version += 1
    app_settings.DATA.store(source)
    store_all(choices or {})


def typed_work() -> dict[str, Any]:
    """The private settings that hold something, and are small enough for the browser to keep."""
    work = {}
    for name in sorted(map(str, st.session_state)):
        if scope_of(name) is Scope.PRIVATE:
            value = st.session_state[name]
            if value not in (None, "") and len(str(value)) < _MOST_TYPED_CHARACTERS:
                work[name] = value
    return work
