"""Widgets for settings. Each takes a declared setting, shows its value and stores any change.

The sidebar must be built from these alone, and not from `st` directly: they record what they
show, which is how a page knows when the sidebar is out of date.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from agestd.model.ages import Band
from pages.shell import app_settings, record
from pages.shell.setting_types import (
    AgeRange,
    Choice,
    Flag,
    MultipleChoice,
    Number,
    Options,
    Setting,
    with_labels,
)
from pages.shell.visitor import mark_user_action


@dataclass
class Snapshot:
    """A description of each control that was shown, or would have been."""

    draws: bool = field(compare=False)
    controls: list[tuple[object, ...]] = field(default_factory=list)


_visible = ContextVar("visible", default=True)
_snapshot = ContextVar[Snapshot | None]("snapshot", default=None)


@contextmanager
def snapshot(draw: bool) -> Iterator[Snapshot]:
    """Record the controls made inside. Without `draw`, nothing is sent to the browser."""
    taken = Snapshot(draw)
    token = _snapshot.set(taken)
    try:
        yield taken
    finally:
        _snapshot.reset(token)


@contextmanager
def visible_if(wanted: bool) -> Iterator[None]:
    """Hide the controls made inside unless they are `wanted`. They still give their values."""
    token = _visible.set(wanted and _visible.get())
    try:
        yield
    finally:
        _visible.reset(token)


def _should_draw(*description: object) -> bool:
    """Add a control to any snapshot being taken, and say whether to send it to the browser."""
    if not _visible.get():
        return False
    taken = _snapshot.get()
    if taken is None:
        return True
    taken.controls.append(description)
    return taken.draws


def _binding(
    setting: Setting, value: object, store: Callable[[Any], None], offered: Iterable[Hashable] = ()
) -> dict[str, Any]:
    """The arguments that make a widget show `value` and pass each change to `store`."""
    key = f"control.{setting.name}"
    # Setting a value makes the browser redraw the widget, so that is done only when needed.
    # A widget whose limits or options have changed is a new one, and would show its default.
    is_in_browser = record.current().note_widget(f"{key} {hash(tuple(offered))}")
    if not is_in_browser or st.session_state.get(key) != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: store(st.session_state[key])}


def presenting() -> bool:
    """Whether the page is to show only its finding and picture, filling the screen."""
    return app_settings.PRESENT.get()


def select(
    label: str,
    setting: Choice,
    options: Options | None = None,
    default: str | None = None,
    on_change: Callable[[str], None] | None = None,
    **extra: Any,
) -> str:
    """A drop-down list. With `on_change`, that is called in place of storing the new value."""
    labels = with_labels(setting.options if options is None else options)
    value = setting.get(labels, default)

    def store(new: str) -> None:
        # A browser that still shows an old label sends that label back.
        (on_change or setting.store)(new if new in labels else value)

    if _should_draw(label, labels, value):
        binding = _binding(setting, value, store, labels.items())
        st.selectbox(label, list(labels), format_func=labels.__getitem__, **binding, **extra)
    return value


def segments(label: str, setting: Choice, options: Options | None = None, **extra: Any) -> str:
    """A row of buttons, of which one is chosen."""
    labels = with_labels(setting.options if options is None else options)
    value = setting.get(labels)
    if _should_draw(label, labels, value):
        st.segmented_control(
            label,
            list(labels),
            format_func=labels.__getitem__,
            required=True,
            wrap=True,
            **_binding(setting, value, setting.store, labels.items()),
            **extra,
        )
    return value


def tabs(name: str, options: Mapping[str, str]) -> str:
    """A row of tabs. Unlike Streamlit's own, only the chosen section is computed and drawn."""
    with visible_if(not presenting()):
        return segments("Section", app_settings.TAB.of(name), options, label_visibility="collapsed")


def several(
    label: str, setting: MultipleChoice, options: Options, default: Sequence[str] = (), **extra: Any
) -> list[str]:
    """A list from which any number can be picked."""
    labels = with_labels(options)
    values = setting.get(labels, default)
    if _should_draw(label, labels, values):
        binding = _binding(setting, values, setting.store, labels.items())
        st.multiselect(label, list(labels), format_func=labels.__getitem__, **binding, **extra)
    return values


def toggle(label: str, setting: Flag, **extra: Any) -> bool:
    value = setting.get()
    if _should_draw(label, value):
        st.toggle(label, **_binding(setting, value, setting.turn), **extra)
    return value


def number(label: str, setting: Number, **extra: Any) -> float:
    """A box for a number. Emptying it brings back the default."""
    value, limits = setting.get(), (setting.low, setting.high)

    def store(new: float | None) -> None:
        setting.store(f"{setting.default if new is None else new:.10g}")

    if _should_draw(label, limits, value):
        binding = _binding(setting, value, store, limits)
        st.number_input(label, setting.low, setting.high, **binding, **extra)
    return value


def age_range(label: str, setting: AgeRange, bands: Sequence[Band]) -> Band | None:
    """A slider over the age bands. It gives None while all of them are included."""
    first, last = setting.get(bands)
    by_name = {str(band): band for band in bands}
    ends = (str(bands[first]), str(bands[last]))
    if len(bands) > 1 and _should_draw(label, by_name, ends):
        key = _range_key(setting, tuple(by_name), ends)

        def store() -> None:
            youngest, oldest = st.session_state[key]
            setting.store_bands(by_name[youngest], by_name[oldest])

        st.select_slider(label, list(by_name), ends, key=key, on_change=store)
    if (first, last) == (0, len(bands) - 1):
        return None
    return Band(bands[first].start, bands[last].end)


def _range_key(setting: Setting, options: tuple[str, ...], ends: tuple[str, str]) -> str:
    """A range slider takes its value only when created, so a change from elsewhere remakes it."""
    counter = f"remade.{setting.name}"

    def key() -> str:
        return f"control.{setting.name}.{st.session_state.get(counter, 0)}.{hash(options)}"

    if tuple(st.session_state.get(key(), ends)) != ends:
        st.session_state[counter] = st.session_state.get(counter, 0) + 1
    return key()


def button(label: str, on_click: Callable[[], object] | None = None, **extra: Any) -> bool:
    """A button whose click is never mistaken for the browser's Back."""

    def clicked() -> None:
        mark_user_action()
        if on_click:
            on_click()

    return _should_draw(label) and st.button(label, on_click=clicked, **extra)


@contextmanager
def folded(label: str, name: str) -> Iterator[None]:
    """An expander whose controls give their values, but are not drawn until it is opened.

    The browser redraws every widget on every rerun, seen or not, and long lists are slow.
    """
    key = f"fold.{name}"
    if _should_draw(label):
        expander = st.expander(label, key=key, on_change=mark_user_action)
        with visible_if(bool(expander.open)), expander:
            yield
    else:
        with visible_if(bool(st.session_state.get(key))):
            yield
