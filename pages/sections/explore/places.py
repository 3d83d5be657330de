"""The places that were picked, and ways on from them."""

from collections.abc import Sequence

import streamlit as st

from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import Rates
from agestd.analysis.pair_scan import paradoxes_with
from agestd.charts import colours_for
from agestd.charts.by_age import rates_by_age
from agestd.charts.live import Live
from agestd.charts.stacks import pyramids_and_stacks
from agestd.narrative.compare import pair_finding
from agestd.narrative.direct import telling_pair
from agestd.narrative.pair_scan import striking_table
from agestd.teaching.tours import TOURS
from pages.sections.explore.moving import Course
from pages.shell import controls, display, live, navigation, state
from pages.shell.view import View

_ONWARD: dict[str, state.Choices] = {
    "compare": {},
    "simpson": {"tab.simpson": "scan"},
    "sensitivity": {"tab.sensitivity": "standard"},
}


def chosen_pair(view: View, labels: Sequence[str]) -> list[int]:
    """Positions among the labels; just one if there is no other."""
    positions = {label: index for index, label in enumerate(labels)}
    usual = [
        positions.get(
            str(view.dataset.defaults.get(name)), positions.get(view.rates.labels[group], 0)
        )
        for name, group in zip("ab", state.drawn(telling_pair, view.rates), strict=True)
    ]
    chosen = (
        positions[state.recall_one(state.own_name(name), positions, labels[index])]
        for name, index in zip("ab", usual, strict=True)
    )
    return list(dict.fromkeys([*chosen, *usual]))[:2]


def show(view: View, course: Course, pair: Sequence[int]) -> None:
    rates, own = view.rates, course.own(course.now(view), pair)
    if not own:
        return
    names = [rates.labels[group] for group in own]
    live.show(state.drawn(_side_by_side, rates, own, view.noun), main=False)
    if len(own) == 2:
        _open_elsewhere(view, names)
    if controls.is_on("explore.paradox") and len((found := paradoxes_with(rates, own[0])).groups):
        display.table(striking_table(found, f"Simpson's paradoxes with {names[0]}"))
    display.download("Download all the rates", rates.to_frame, "adjusted_rates.csv")


def _side_by_side(rates: Rates, groups: Sequence[int], noun: str) -> Live:
    colours = colours_for([rates.labels[group] for group in groups])
    pictures = [rates_by_age(rates, groups, colours)]
    if not rates.strata.counts.rates_only:
        pictures.insert(0, pyramids_and_stacks([(rates, False)], groups, colours)[0][0])
    # Any two of so many may have been picked for looking far apart.
    pair = Comparison.of_pair(rates, groups[0], groups[-1], len(rates.labels))
    return Live.still(pictures, pair_finding(pair, noun) if len(groups) == 2 else None)


def _open_elsewhere(view: View, names: Sequence[str]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(display.escape(f"Open {' and '.join(names)} in"), width="content")
        for page, more in _ONWARD.items():
            if st.button(navigation.PAGES[page], icon=":material/arrow_forward:"):
                choices = {"a": names[0], "b": names[1], "by": view.settings.by or (), **more}
                if state.visitor().borrowing:
                    where = {f"where.{name}": values for name, values in view.settings.where}
                    state.switch_data("world", where)
                state.store_all(choices)
                st.switch_page(navigation.page_for(page))


def tour_hint() -> None:
    slot = st.empty()
    if name := state.recall_one("explore.tour", TOURS, ""):
        slot.markdown(":material/tour: **{}.** {}".format(*TOURS[name][:2]))


def tours() -> None:
    st.subheader("Guided views of the world", anchor=False)
    with st.container(horizontal=True):
        for name, (title, _, choices) in TOURS.items():
            navigation.link("explore", title, choices | {"explore.tour": name})
