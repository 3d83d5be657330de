"""Pictures on a page. All are drawn by one component, the host in `agestd/charts/live/`."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from agestd.charts import live
from agestd.charts.live import Live
from agestd.charts.live.controls import Control, Select, Switch
from agestd.charts.picture import Picture
from agestd.export.renderer import vega_bundle
from agestd.narrative import Finding
from agestd.narrative.glossary import terms_in
from pages.shell import choices, controls, failures, record
from pages.shell.setting_types import Choice, Flag, Options
from pages.shell.visitor import current_visitor

_NEEDS_BUNDLE = "needs_bundle"
Actions = Mapping[str, Callable[[str], None]]


@cache
def _script(bundled: bool) -> str:
    """The component's JavaScript. It borrows Streamlit's copy of Vega unless `bundled`.

    Streamlit does not promise to ship Vega, but making our own copy takes seconds.
    """
    folder = Path(st.__file__).with_name("static") / "static" / "js"
    loader = next((file.name for file in folder.glob("loadVegaEmbed.*.js")), "")
    bundle = ""
    if bundled or not loader:
        bundle = f"if (!window.vegaEmbed) (function () {{{vega_bundle()}}})();"
    mount = Path(__file__).with_name("live.js").read_text("utf-8")
    return "\n".join([bundle, f"const LOADER = {loader!r};", live.script(), mount])


@failures.reported_later()
def _on_move(key: str, actions: Actions) -> None:
    """Store what the visitor chose in a live view."""
    moved = st.session_state[key].get("moved") or {}
    current_visitor().last_move = moved.get("turn", 0)
    for name, value in moved.get("choices", {}).items():
        if name == _NEEDS_BUNDLE:
            st.session_state[_NEEDS_BUNDLE] = True
        elif name in actions:
            actions[name](value)
        elif choices.is_choice(name):
            choices.store_all({name: value})


def show(
    view: Live, main: bool = True, actions: Actions | None = None, credit: str | None = None
) -> None:
    """Show a live view, and record it for the report. The `main` one fills the first screen.

    A control that has the name of one of the `actions` calls that with its value. A `credit`
    takes the place of the page's, for pictures of other data.
    """
    shown, frame = record.current(), view.frame
    if credit is None:
        credit = shown.credit
    view = view.credited(credit)
    if frame.finding:
        shown.add(frame.finding)
    shown.add(*(picture.credited(credit) for picture in frame.pictures))
    shown.views.append(view)
    bundled, presenting = _NEEDS_BUNDLE in st.session_state, controls.presenting()
    terms = {}
    if frame.finding and not presenting:
        titles = [f"{picture.title} {picture.subtitle}" for picture in frame.pictures]
        terms = terms_in(*frame.finding, *titles)
    last_move = current_visitor().last_move if view.controls else 0
    data = view.to_json(main=main, presenting=presenting, turn=last_move, terms=terms)
    host = st.components.v2.component(
        "agestd_live_bundled" if bundled else "agestd_live",
        js=_script(bundled),
        css=live.style(),
        isolate_styles=False,
    )
    key = f"live.{shown.page}.{len(shown.views)}"
    # Sent as bytes, since Streamlit would write text as JSON twice more.
    host(key=key, data=data.encode(), on_moved_change=lambda: _on_move(key, actions or {}))


def answer(finding: Finding, pictures: Sequence[Picture], beside: Sequence[Control] = ()) -> None:
    """Show a page's finding and main pictures, with the controls that stand `beside` them."""
    show(Live.still(pictures, finding, beside))


def further(
    pictures: Sequence[Picture], finding: Finding | None = None, beside: Sequence[Control] = ()
) -> None:
    """The same for pictures lower on the page."""
    show(Live.still(pictures, finding, beside), main=False)


def pictures(*shown: Picture) -> None:
    """Show pictures alone. They fill the screen only when presenting."""
    show(Live.still(shown), main=controls.presenting())


def select(
    label: str,
    setting: Choice,
    options: Options | None = None,
    default: str | None = None,
    **placing: Any,
) -> Select:
    """A drop-down list for a setting, to stand beside a picture. Its `value` is the choice."""
    if options is None:
        options = setting.options
    labels = list(options.values()) if isinstance(options, Mapping) else None
    value = setting.get(options, default)
    return Select(setting.name, label, value, list(options), labels, **placing)


def switch(label: str, setting: Flag, default: bool | None = None) -> Switch:
    """A switch for a setting, to stand beside a picture."""
    return Switch(setting.name, label, setting.get(default))
