"""Choose the reference rates, and give totals for a cohort with no events by age."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

import agestd
from agestd.analysis.indirect import POOLED, expect
from agestd.analysis.indirect_ratios import Ratios
from agestd.charts import PALETTE
from agestd.charts.live.controls import Control, Select
from agestd.errors import InputError
from agestd.methods.poisson import METHODS
from agestd.model.table import Table
from agestd.reading.files.sources import File
from agestd.reading.standard import GROUP_PREFIX, OWN, in_another_file
from agestd.samples import Sample
from pages.shell import controls, datasets, display, keeping, state
from pages.shell.standard_choice import group_labels
from pages.shell.uploads import file_drop
from pages.shell.view import View

_OWN_FILE, _SAMPLE_FILE = "file", "sample"
_MOST_TYPED_TOTALS = 12
_NEEDS_FILE = (
    "With one group, or no events by age, the reference must come from a file. Upload its rates, "
    "or its events and population, by age."
)


def _files(view: View) -> dict[str, tuple[str, Table]]:
    files = {_OWN_FILE: own} if (own := datasets.in_use().reference) else {}
    if isinstance(view.dataset, Sample) and view.dataset.reference:
        files = {
            _SAMPLE_FILE: (view.dataset.reference["name"], view.dataset.reference_table),
            **files,
        }
    return files


def misfit_of(table: Table) -> str:
    if "population" not in table.holds:
        return table.lack()
    alone = len(table.keys) < 2 or "events" not in table.holds
    if alone and table.reference is None and not datasets.in_use().reference:
        return _NEEDS_FILE
    return ""


def _options(view: View) -> dict[str, str]:
    files = {key: name for key, (name, _) in _files(view).items()}
    if view.table.reference is not None:
        files = {OWN: "The data's own reference rates", **files}
    if "events" not in view.table.holds:
        return files
    labels = group_labels(view.table, view.settings)
    own = (
        {POOLED: "All groups pooled"} | {GROUP_PREFIX + label: label for label in labels}
        if len(labels) > 1
        else {}
    )
    return files | own if files.keys() & {_SAMPLE_FILE, OWN} else own | files


def current_ratios(view: View) -> Ratios:
    if "population" not in view.table.holds:
        view.table.require_counts()
    options = _options(view)
    if not options:
        raise InputError(_NEEDS_FILE)
    choice = state.recall_one("reference", options, next(iter(options)))
    source: Table | str = _files(view)[choice][1] if choice in _files(view) else choice
    method, widened, totals = (
        state.recall_one("smr", METHODS, "exact"),
        controls.is_on("smr.overdispersed"),
        _totals(view),
    )
    smooths = controls.is_on("smr.smooth")
    argument = choice if isinstance(source, str) else options[choice]
    if choice == _SAMPLE_FILE and isinstance(view.dataset, Sample):
        argument = f"sample:{view.dataset.reference['file'].removesuffix('.csv')}"
    view.reproduce(
        "indirect",
        argument,
        ci=method,
        observed=totals,
        overdispersed=widened or None,
        smooth=smooths or None,
    )
    key = (
        "indirect",
        view.table,
        source,
        view.settings,
        method,
        widened,
        tuple((totals or {}).items()),
    )
    found = state.remember(
        key,
        lambda: expect(view.table, source, options[choice], view.settings, method, totals, widened),
    )
    return (
        state.drawn(replace, found, smooths=True)
        if smooths and found.tested.sum() > len(PALETTE)
        else found
    )


def _needs_totals(view: View) -> bool:
    return "events" not in view.table.holds and not view.table.unknown_age.any()


def _total_key(view: View, label: str) -> str:
    return f"total.{state.visitor().data_version}.{view.settings.where}.{label}"


def _totals(view: View) -> dict[str, float] | None:
    if not _needs_totals(view):
        return None
    typed = {
        label: st.session_state.get(_total_key(view, label))
        for label in group_labels(view.table, view.settings)
    }
    return {label: total for label, total in typed.items() if total is not None} or None


def _receive(files: Sequence[File]) -> None:
    try:
        with in_another_file("reference"):
            state.visitor().own.reference = (files[0].name, agestd.read(list(files)))
    except InputError as error:
        st.session_state["reference problem"] = str(error)
    else:
        state.store("reference", _OWN_FILE)


_INTERVALS = {key: name[0].upper() + name[1:] for key, name in METHODS.items()}


def choose_interval() -> str:
    return controls.select("Interval", "smr", _INTERVALS)


def reference_controls(view: View) -> list[Control]:
    options, method = _options(view), state.recall_one("smr", METHODS, "exact")
    choice = state.recall_one("reference", options, next(iter(options), ""))
    return [
        *[Select("reference", "Reference rates", choice, [*options], [*options.values()])]
        * (len(options) > 1),
        *[Select("smr", "Interval", method, [*_INTERVALS], [*_INTERVALS.values()])]
        * (not view.table.estimates),
    ]


def ask_for_totals(view: View) -> None:
    with st.container(horizontal=True) if _needs_totals(view) else st.empty():
        if _needs_totals(view):
            for label in group_labels(view.table, view.settings)[:_MOST_TYPED_TOTALS]:
                st.number_input(
                    display.escape(f"Events observed: {label}"),
                    0,
                    None,
                    None,
                    **keeping.kept(_total_key(view, label)),
                )


def offer_file(view: View) -> None:
    problem = st.session_state.pop("reference problem", "")
    with st.expander(
        "Use a reference file",
        expanded=bool(problem or not _options(view)),
        icon=":material/upload_file:",
    ):
        if problem:
            st.error(display.escape(problem))
        file_drop(
            "Rates by age, or events and population by age. Sex and period are matched if both "
            "files have them.",
            "reference",
            _receive,
        )
