"""The top of Compare for adjusted rates: warnings, the ranking and its table."""

import streamlit as st

from agestd.analysis.against import AGAINST, against
from agestd.charts.live.controls import Control
from agestd.charts.live.weights import ranking_frames
from agestd.errors import InputError
from agestd.narrative import basis
from agestd.narrative.compare import pair_finding
from agestd.narrative.tables import rates_table
from pages.sections.compare import summaries
from pages.shell import app_settings, controls, display, downloads, live, navigation, record
from pages.shell.chips import weights_view
from pages.shell.markdown import escape
from pages.shell.remembering import cached_picture
from pages.shell.view import View


def asked_against() -> str | None:
    """Whether the visitor wants groups compared with the "rest" or the "whole"."""
    choice = app_settings.AGAINST.get()
    return choice if choice in AGAINST else None


def _can_mark(view: View) -> bool:
    """Marking each group against the others needs counts for over two groups of people."""
    compares_people = bool(set(view.settings.by or ()) - set(view.table.causes))
    return len(view.rates.labels) > 2 and compares_people and view.table.has_counts


def marked_against(view: View) -> str | None:
    """The same as `asked_against`, where the data allow it for every group."""
    return asked_against() if _can_mark(view) else None


def show(view: View) -> None:
    _warnings(view)
    view.reproduce("direct")
    whom = _workable_marking(view)
    own: list[Control] = []
    if _can_mark(view):
        own.append(live.select("Mark each against", app_settings.AGAINST))
    beside = summaries.controls_beside(view, own)
    adjusted = not app_settings.SHOW_CRUDE.get()
    live.show(weights_view(view, ranking_frames, adjusted, lambda _: beside, whom))
    if not controls.presenting():
        _table(view)


def _warnings(view: View) -> None:
    """A part beside its whole gets a warning or, once asked for, a ratio that allows for that."""
    whom = asked_against()
    if whom is None or not view.comparison.overlap:
        display.cautions(view.notes)
        return
    display.cautions(view.rates.notes)
    finding = pair_finding(against(whom, view.rates, view.comparison))
    record.current().add(finding)
    st.info(escape(" ".join(finding)), icon=":material/difference:")
    controls.button(
        "Compare them as separate groups again", app_settings.AGAINST.forget, icon=":material/undo:"
    )


def _workable_marking(view: View) -> str | None:
    """What each group is marked against. A choice that fails is reported and dropped."""
    whom = marked_against(view)
    if whom is None:
        return None
    try:
        cached_picture(against, whom, view.rates)
    except InputError as error:
        st.info(escape(str(error)))
        app_settings.AGAINST.forget()
        return None
    return whom


def _table(view: View) -> None:
    rates, with_risk = view.rates, app_settings.RISK_IN_TABLE.get()
    display.table(cached_picture(rates_table, rates, with_risk))
    with st.container(horizontal=True, vertical_alignment="center"):
        downloads.csv_button("Download CSV", rates.to_frame, "adjusted_rates.csv")
        if with_risk:  # only older links turn it on
            controls.toggle("Cumulative risk in the table", app_settings.RISK_IN_TABLE)
        display.caption(f"{basis(rates)} ({rates.method})" if rates.are_counted else basis(rates))
    if rates.unreliable.any() and view.table.has_counts:
        navigation.link("indirect", "Some groups have few events, so try indirect standardization")
