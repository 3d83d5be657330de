"""Widgets whose values live in the visitor's state, so they hold across pages and in links."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import streamlit as st

from pages.shell import record, state

_drawing = ContextVar("drawing", default=True)


def bound(
    name: str,
    value: object,
    encode: Callable[[Any], str | Sequence[str]] = lambda v: v,
    offered: Iterable[Hashable] = (),
) -> dict[str, Any]:
    """The arguments that show `value` in a widget and store its changes under `name`."""
    key = f"control.{name}"
    # Setting a value makes the browser redraw the widget, so that is done only when needed.
    # A widget whose limits or options have changed is a new one, and would show its default.
    if (
        not record.current().redraws(f"{key} {hash(tuple(offered))}")
        or st.session_state.get(key) != value
    ):
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: state.store(name, encode(st.session_state[key]))}


@contextmanager
def folded(label: str, name: str) -> Iterator[None]:
    """An expander whose controls give their values without being drawn until it is opened.

    The browser redraws every widget on every rerun, seen or not, and long lists are slow.
    """
    if not drawing():
        yield
        return
    fold = st.expander(label, key=f"fold.{name}", on_change=state.stay)
    with drawn_if(bool(fold.open)), fold:
        yield


@contextmanager
def drawn_if(wanted: bool) -> Iterator[None]:
    """Controls inside give their values whether or not they are drawn."""
    token = _drawing.set(wanted and _drawing.get())
    try:
        yield
    finally:
        _drawing.reset(token)


def drawing() -> bool:
    return _drawing.get()


def _labelled(options: Mapping[str, str] | Sequence[str]) -> Mapping[str, str]:
    return options if isinstance(options, Mapping) else {option: option for option in options}


def select(
    label: str,
    name: str,
    options: Mapping[str, str] | Sequence[str],
    default: str | None = None,
    **extra: Any,
) -> str:
    labels = _labelled(options)
    value = state.recall_one(name, labels, next(iter(labels)) if default is None else default)
    if _drawing.get():
        st.selectbox(
            label,
            list(labels),
            format_func=labels.__getitem__,
            # A browser that still shows an old label sends that label back.
            **bound(name, value, lambda new: new if new in labels else value, labels.items()),
            **extra,
        )
    return value


def segments(
    label: str, name: str, options: Mapping[str, str], default: str | None = None, **extra: Any
) -> str:
    value = state.recall_one(name, options, default or next(iter(options)))
    st.segmented_control(
        label,
        list(options),
        format_func=options.__getitem__,
        required=True,
        wrap=True,
        **bound(name, value, offered=options.items()),
        **extra,
    )
    return value


def current_tab(name: str, options: Collection[str]) -> str:
    return state.recall_one(f"tab.{name}", options, next(iter(options)))


def tabs(name: str, options: Mapping[str, str]) -> str:
    """Only the chosen section is computed and drawn."""
    if presenting():
        return current_tab(name, options)
    return segments("Section", f"tab.{name}", options, label_visibility="collapsed")


def several(
    label: str,
    name: str,
    options: Mapping[str, str] | Sequence[str],
    default: Sequence[str] = (),
    **extra: Any,
) -> list[str]:
    labels = _labelled(options)
    values = state.recall_many(name, labels, default)[: extra.get("max_selections")]
    if _drawing.get():
        st.multiselect(
            label,
            list(labels),
            format_func=labels.__getitem__,
            **bound(name, values, offered=labels.items()),
            **extra,
        )
    return values


def is_on(name: str, default: bool = False) -> bool:
    return state.recall_one(name, ("0", "1"), str(int(default))) == "1"


def presenting() -> bool:
    return is_on("present")


def toggle(label: str, name: str, default: bool = False, **extra: Any) -> bool:
    value = is_on(name, default)
    if _drawing.get():
        st.toggle(label, **bound(name, value, lambda on: str(int(on))), **extra)
    return value


def recall_number(name: str, low: float, high: float, default: float) -> float:
    def parse(values: list[str]) -> float:
        if not low <= (value := type(low)(values[-1])) <= high:
            raise ValueError
        return value

    return state.recall(name, parse, default)


def number(
    label: str,
    name: str,
    low: float,
    high: float,
    default: float,
    widget: Callable[..., Any] = st.slider,
    **extra: Any,
) -> float:
    """Whole or decimal, as `low` is."""
    value = recall_number(name, low, high, default)
    widget(
        label,
        low,
        high,
        **bound(
            name, value, lambda chosen: f"{default if chosen is None else chosen:.10g}", (low, high)
        ),
        **extra,
    )
    return value


def span(
    label: str,
    name: str,
    options: Sequence[str],
    value: tuple[str, str],
    encode: Callable[[Any], str],
) -> None:
    """A range slider takes its value only when created, so a change from elsewhere remakes it."""
    if not drawing():
        return
    made = st.session_state.get(f"made.{name}", 0)
    if tuple(st.session_state.get(f"control.{name}.{made}.{hash(tuple(options))}", value)) != value:
        made = st.session_state[f"made.{name}"] = made + 1
    key = f"control.{name}.{made}.{hash(tuple(options))}"
    st.select_slider(
        label,
        options,
        value,
        key=key,
        on_change=lambda: state.store(name, encode(st.session_state[key])),
    )
