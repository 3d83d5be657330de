"""Home: what does adjusting for age do?"""

from collections.abc import Sequence

import streamlit as st

from agestd.charts.live import Frame
from agestd.charts.live.controls import Control
from agestd.charts.live.weights import ADJUST, HANDLE, age_pointer, pair_frames
from pages.shell import app_settings, display, live, navigation
from pages.shell.chips import weights_view
from pages.shell.controls import presenting
from pages.shell.markdown import escape
from pages.shell.page import Page, lacks_a_pair
from pages.shell.pair_choice import pair_controls
from pages.shell.view import View


def body(view: View) -> None:
    view.require_two_groups()
    view.reproduce("direct")
    if not presenting():
        one, other = view.comparison.names
        st.title(
            escape(f"{one} or {other}: which has the higher {view.rates.rate_name}?"), anchor=False
        )
    display.cautions(view.notes)

    def beside(frames: Sequence[Frame]) -> list[Control]:
        stacks = frames[0].pictures[1]
        controls: list[Control] = [ADJUST, HANDLE, age_pointer(stacks)]
        if not presenting():
            controls += pair_controls(view)
        return controls

    live.show(weights_view(view, pair_frames, app_settings.ADJUST.get(), beside))
    if presenting():
        return
    with st.container(horizontal=True, gap="medium"):
        navigation.link("compare", "See the full comparison")
        navigation.link("data", "Use your own data")
    display.receipt(view.rates.notes)
    display.source(view.dataset)


Page("home", body, why_unsuitable=lacks_a_pair).show()
