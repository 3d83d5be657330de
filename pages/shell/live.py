"""Pictures on a page. All are drawn by one component, the host in `agestd/charts/live/`."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path

import streamlit as st

from agestd.charts import live
from agestd.charts.live import Live
from agestd.charts.live.controls import Control
from agestd.charts.picture import Picture
from agestd.export.renderer import vega_bundle
from agestd.narrative import Finding
from agestd.narrative.glossary import terms_in
from pages.shell import controls, record, state

_NEEDS_BUNDLE = "needs_bundle"


@cache
def _script(bundled: bool) -> str:
    """Streamlit ships Vega, though not as a promise. Making our own copy takes seconds."""
    folder = Path(st.__file__).with_name("static") / "static" / "js"
    loader = next((file.name for file in folder.glob("loadVegaEmbed.*.js")), "")
    bundle = ""
    if bundled or not loader:
        bundle = f"if (!window.vegaEmbed) (function () {{{vega_bundle()}}})();"
    mount = Path(__file__).with_name("live.js").read_text("utf-8")
    return "\n".join([bundle, f"const LOADER = {loader!r};", live.script(), mount])


def _take(key: str, actions: Mapping[str, Callable[[str], None]]) -> None:
    moved = st.session_state[key].get("moved") or {}
    state.visitor().turn = moved.get("turn", 0)
    for name, value in moved.get("choices", {}).items():
        if name == _NEEDS_BUNDLE:
            st.session_state[_NEEDS_BUNDLE] = True
        elif name in actions:
            actions[name](value)
        elif state.is_setting(name):
            state.forget(name) if value is None else state.store(name, value)


def show(
    view: Live,
    main: bool = True,
    actions: Mapping[str, Callable[[str], None]] = {},
) -> None:
    """The `main` view fills the first screen.

    A control that has the name of one of the `actions` calls that with its value.
    """
    shown, frame = record.current(), view.frame
    shown.add(*filter(None, [frame.finding]), *frame.pictures)
    shown.views.append(view)
    key = f"live.{shown.page}.{len(shown.views)}"
    bundled, presenting = _NEEDS_BUNDLE in st.session_state, controls.presenting()
    host = st.components.v2.component(
        "agestd_live" + "_bundled" * bundled,
        js=_script(bundled),
        css=live.style(),
        isolate_styles=False,
    )
    words = [*(frame.finding or ()), *(f"{p.title} {p.subtitle}" for p in frame.pictures)]
    host(
        key=key,
        data=view.to_json(
            main=main,
            presenting=presenting,
            turn=state.visitor().turn if view.controls else 0,
            terms={} if presenting or not frame.finding else terms_in(*words),
        ).encode(),  # as text, Streamlit would write it as JSON twice more
        on_moved_change=lambda: _take(key, actions),
    )


def answer(finding: Finding, pictures: Sequence[Picture], beside: Sequence[Control] = ()) -> None:
    """A page's finding and main picture, where nothing moves without Python."""
    show(Live.still(pictures, finding, beside))


def pictures(*shown: Picture) -> None:
    show(Live.still(shown), main=controls.presenting())
