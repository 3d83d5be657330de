import streamlit as st

from agestd.charts.live.weights import ADJUST, HANDLE, age_pointer, pair_frames
from pages.shell import controls, display, lacks_a_pair, live, navigation, need_two_groups, page
from pages.shell.chips import weights_view
from pages.shell.view import View


def body(view: View) -> None:
    need_two_groups(view)
    one, other = view.comparison.names
    view.reproduce("direct")
    if not display.presenting():
        st.title(
            display.escape(f"{one} or {other}: which has the higher {view.noun}?"), anchor=False
        )
    display.cautions(view.notes)
    live.show(
        weights_view(
            view,
            pair_frames,
            controls.is_on("adjust"),
            lambda frames: [
                ADJUST,
                HANDLE,
                age_pointer(frames[0].pictures[1]),
                *(() if display.presenting() else view.pair_controls()),
            ],
        )
    )
    if not display.presenting():
        with st.container(horizontal=True, gap="medium"):
            navigation.link("compare", "See the full comparison")
            navigation.link("data", "Use your own data")
        display.receipt(view.rates.notes)
        display.source(view.dataset)


page("home", body, misfit_of=lacks_a_pair)
