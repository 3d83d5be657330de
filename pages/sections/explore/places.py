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
from pages.sections.explore.timeline import Timeline, chosen_time
from pages.shell import app_settings, choices, display, downloads, live, navigation
from pages.shell.markdown import escape
from pages.shell.remembering import cached_picture
from pages.shell.setting_types import Choice
from pages.shell.view import View
from pages.shell.visitor import current_visitor

# The pages on which a pair can be opened, each with the tab to open it on.
_ONWARD = {"compare": None, "simpson": "scan", "sensitivity": "standard"}


def pair_settings() -> tuple[Choice, Choice]:
    """The settings that hold the first place and the second."""
    if current_visitor().sees_stand_in:
        return app_settings.STAND_IN_GROUP, app_settings.STAND_IN_BASELINE
    return app_settings.GROUP, app_settings.BASELINE


def chosen_pair(view: View, labels: Sequence[str]) -> list[int]:
    """The positions of the two places among the labels; just one if there is no other."""
    positions = {label: index for index, label in enumerate(labels)}
    usual, telling = [], cached_picture(telling_pair, view.rates)
    for setting, group in zip((app_settings.GROUP, app_settings.BASELINE), telling, strict=True):
        label = view.dataset.defaults.get(setting.name)
        if not isinstance(label, str) or label not in positions:
            label = view.rates.labels[group]
        usual.append(positions.get(label, 0))
    chosen = [
        positions[setting.get(positions, labels[index])]
        for setting, index in zip(pair_settings(), usual, strict=True)
    ]
    return list(dict.fromkeys([*chosen, *usual]))[:2]


def show(view: View, timeline: Timeline, pair: Sequence[int]) -> None:
    """Show the chosen places side by side."""
    rates, groups = view.rates, timeline.present_at(chosen_time(view), pair)
    if not groups:
        return
    names = [rates.labels[group] for group in groups]
    live.show(cached_picture(_side_by_side, rates, groups), main=False)
    if len(groups) == 2:
        _offer_other_pages(view, *names)
    if app_settings.FIND_PARADOX.get():
        paradoxes = paradoxes_with(rates, groups[0])
        if len(paradoxes.groups):
            display.table(striking_table(paradoxes, f"Simpson's paradoxes with {names[0]}"))
    downloads.csv_button("Download all the rates", rates.to_frame, "adjusted_rates.csv")


def _side_by_side(rates: Rates, groups: Sequence[int]) -> Live:
    colours = colours_for([rates.labels[group] for group in groups])
    pictures = [rates_by_age(rates, groups, colours)]
    if not rates.strata.counts.rates_only:
        [(pyramids, _)] = pyramids_and_stacks([(rates, False)], groups, colours)
        pictures.insert(0, pyramids)
    if len(groups) == 1:
        return Live.still(pictures)
    # Any two of so many may have been picked for looking far apart, so the comparison is
    # corrected for multiple comparisons.
    pair = Comparison.of_pair(rates, groups[0], groups[1], len(rates.labels))
    return Live.still(pictures, pair_finding(pair))


def _offer_other_pages(view: View, group: str, baseline: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(escape(f"Open {group} and {baseline} in"), width="content")
        for page, tab in _ONWARD.items():
            if st.button(navigation.PAGES[page], icon=":material/arrow_forward:"):
                _take_along(view, group, baseline)
                if tab:
                    app_settings.TAB.of(page).store(tab)
                st.switch_page(navigation.page_for(page))


def _take_along(view: View, group: str, baseline: str) -> None:
    """Make the choices with which another page shows this pair."""
    if current_visitor().sees_stand_in:
        choices.switch_data("world")
        for column, levels in view.settings.where:
            app_settings.FILTER.of(column).store(levels)
    app_settings.GROUP.store(group)
    app_settings.BASELINE.store(baseline)
    app_settings.COMPARE_BY.store(view.settings.by or ())


def tour_hint() -> None:
    """Say what to try, if the visitor came by a guided view."""
    slot = st.empty()
    if name := app_settings.TOUR.get_or_none(TOURS):
        title, hint, _ = TOURS[name]
        slot.markdown(f":material/tour: **{title}.** {hint}")


def tours() -> None:
    st.subheader("Guided views of the world", anchor=False)
    with st.container(horizontal=True):
        for name, (title, _, opening) in TOURS.items():
            navigation.link("explore", title, {**opening, app_settings.TOUR.name: name})
