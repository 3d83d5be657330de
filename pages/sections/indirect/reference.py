"""Choose the reference rates, and give totals for a cohort with no events by age."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

import agestd
from agestd.analysis.indirect import POOLED, standardize_indirectly
from agestd.analysis.indirect_ratios import Ratios
from agestd.charts import PALETTE
from agestd.charts.live.controls import Control
from agestd.errors import InputError
from agestd.model.table import Table
from agestd.reading.files.sources import File
from agestd.reading.standard import GROUP_PREFIX, OWN, in_another_file
from agestd.samples import Sample
from pages.shell import app_settings, datasets, live
from pages.shell.markdown import escape
from pages.shell.page import lacks_counts
from pages.shell.remembering import cached, cached_picture
from pages.shell.setting_types import TypedWork
from pages.shell.standard_choice import group_labels
from pages.shell.uploads import file_drop
from pages.shell.view import View
from pages.shell.visitor import current_visitor

_OWN_FILE, _SAMPLE_FILE = "file", "sample"  # values of the setting
_PROBLEM = "reference problem"  # with the last file, kept until it has been shown
_MOST_TYPED_TOTALS = 12
_NEEDS_FILE = (
    "With one group, or no events by age, the reference must come from a file. Upload its rates, "
    "or its events and population, by age."
)


def why_unsuitable(table: Table) -> str | None:
    if "population" not in table.holds:
        return lacks_counts(table)
    can_be_own_reference = len(table.keys) > 1 and "events" in table.holds
    if can_be_own_reference or table.reference is not None or datasets.in_use().reference:
        return None
    return _NEEDS_FILE


def _reference_files(view: View) -> dict[str, tuple[str, Table]]:
    """The sample's reference and the visitor's, each with its name."""
    files, dataset = {}, view.dataset
    if isinstance(dataset, Sample) and dataset.reference:
        files[_SAMPLE_FILE] = (dataset.reference["name"], dataset.reference_table)
    if own := datasets.in_use().reference:
        files[_OWN_FILE] = own
    return files


def _options(view: View) -> dict[str, str]:
    """The references on offer, with their labels. The first is the default."""
    outside = {}
    if view.table.reference is not None:
        outside[OWN] = "The data's own reference rates"
    outside |= {key: name for key, (name, _) in _reference_files(view).items()}
    if "events" not in view.table.holds:
        return outside
    labels = group_labels(view.table, view.settings)
    if len(labels) < 2:
        return outside
    groups = {POOLED: "All groups pooled"} | {GROUP_PREFIX + label: label for label in labels}
    came_with_the_data = OWN in outside or _SAMPLE_FILE in outside
    return outside | groups if came_with_the_data else groups | outside


def current_ratios(view: View) -> Ratios:
    """Observed and expected events under the visitor's settings."""
    table, settings = view.table, view.settings
    if "population" not in table.holds:
        table.require_counts()
    options, files = _options(view), _reference_files(view)
    if not options:
        raise InputError(_NEEDS_FILE)
    choice = app_settings.REFERENCE.get(options)
    reference: Table | str = files[choice][1] if choice in files else choice
    method, totals = app_settings.SMR_INTERVAL.get(), _typed_totals(view)
    overdispersed, smooths = app_settings.OVERDISPERSED.get(), app_settings.SMOOTH.get()
    ratios = cached(
        ("indirect", table, reference, settings, method, overdispersed, *totals.items()),
        lambda: standardize_indirectly(
            table, reference, options[choice], settings, method, totals or None, overdispersed
        ),
    )
    # The two switches stand only beside a funnel plot, so they must not act without one.
    if ratios.in_funnel.sum() <= len(PALETTE):
        overdispersed = smooths = False
    view.reproduce(
        "indirect",
        _as_argument(view, choice, options[choice]),
        ci=method,
        observed=totals or None,
        overdispersed=overdispersed or None,
        smooth=smooths or None,
    )
    if (overdispersed, smooths) == (ratios.overdispersed, ratios.smooths):
        return ratios
    return cached_picture(replace, ratios, overdispersed=overdispersed, smooths=smooths)


def _as_argument(view: View, choice: str, name: str) -> str:
    """The chosen reference as `agestd.indirect` takes it."""
    if choice == _SAMPLE_FILE and isinstance(view.dataset, Sample):
        return f"sample:{view.dataset.reference['file'].removesuffix('.csv')}"
    return name if choice == _OWN_FILE else choice


def reference_controls(view: View) -> list[Control]:
    """The choice of reference and of interval, to stand beside the picture."""
    options = _options(view)
    beside: list[Control] = []
    if len(options) > 1:
        beside.append(live.select("Reference rates", app_settings.REFERENCE, options))
    if not view.table.estimates:
        beside.append(live.select("CI method", app_settings.SMR_INTERVAL))
    return beside


def _total_settings(view: View) -> dict[str, TypedWork]:
    """Where each group's observed total is kept. There are none if the data have events."""
    if "events" in view.table.holds or view.table.unknown_age.any():
        return {}
    cohort = f"{current_visitor().data_version}.{view.settings.where}"
    return {
        label: app_settings.OBSERVED_TOTAL.of(f"{cohort}.{label}")
        for label in group_labels(view.table, view.settings)
    }


def _typed_totals(view: View) -> dict[str, float]:
    typed = {label: setting.get() for label, setting in _total_settings(view).items()}
    return {label: total for label, total in typed.items() if total is not None}


def ask_for_totals(view: View) -> None:
    """Show a box for each group's observed total, if the data have no events."""
    slot, settings = st.empty(), _total_settings(view)
    if not settings:
        return
    with slot.container(horizontal=True):
        for label, setting in list(settings.items())[:_MOST_TYPED_TOTALS]:
            title = escape(f"{view.table.subject.events.capitalize()} observed: {label}")
            st.number_input(title, min_value=0, value=None, **setting.widget_arguments)


def offer_file(view: View) -> None:
    """Let the visitor upload reference rates."""
    problem = st.session_state.pop(_PROBLEM, None)
    is_needed = bool(problem) or not _options(view)
    with st.expander("Use a reference file", expanded=is_needed, icon=":material/upload_file:"):
        if problem:
            st.error(escape(problem))
        file_drop(
            "Rates by age, or events and population by age. Sex and period are matched if both "
            "files have them.",
            "reference",
            _receive,
        )


def _receive(files: Sequence[File]) -> None:
    try:
        with in_another_file("reference"):
            current_visitor().own.reference = (files[0].name, agestd.read(list(files)))
    except InputError as error:
        st.session_state[_PROBLEM] = str(error)
    else:
        app_settings.REFERENCE.store(_OWN_FILE)
