"""Choose, upload or edit the standard population."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from agestd.analysis.direct import DEFAULT_STANDARD
from agestd.errors import InputError
from agestd.model.counts import select
from agestd.model.settings import Settings
from agestd.model.standard import FROM_DATA, AnyStandard, Standard
from agestd.model.table import Table
from agestd.reading.files.sources import File
from agestd.reading.standard import GROUP_PREFIX, OWN, find_standard, read_standard
from agestd.standards import published
from pages.shell import app_settings, controls, datasets, display, downloads, editors, failures
from pages.shell.remembering import cached_result
from pages.shell.view import View, fixed_weights
from pages.shell.visitor import current_visitor

CUSTOM, ONE_GROUP = "custom", "group"


def group_labels(table: Table, settings: Settings) -> list[str]:
    """The groups that these settings make of the table."""
    return cached_result(select, table, settings).labels


def standard_options(table: Table) -> dict[str, str]:
    """The standards on offer for this table, with their labels."""
    options = {}
    if custom := datasets.in_use().standard:
        options[CUSTOM] = f"Yours: {custom.name}"
    if table.standard is not None:
        options[OWN] = "The data's own standard"
    options |= {name: standard.name for name, standard in published().items()}
    return options | FROM_DATA | {ONE_GROUP: "One of the groups"}


def chosen_standard(table: Table) -> str:
    return app_settings.STANDARD.get(standard_options(table), DEFAULT_STANDARD)


def choose_standard(table: Table, settings: Settings) -> tuple[AnyStandard, list[str]]:
    """Show the sidebar's list of standards.

    Returns the standard and, if that is one of the groups, the labels of all that could serve.
    """
    choice = controls.select(
        "Standard population",
        app_settings.STANDARD,
        standard_options(table),
        DEFAULT_STANDARD,
        help=(
            "The mix of ages that every group is given. Rates can be compared only under the "
            "same standard."
        ),
    )
    if choice == CUSTOM and (custom := datasets.in_use().standard):
        return custom, []
    if choice in published():
        return published()[choice], []
    if choice != ONE_GROUP:
        return cached_result(find_standard, choice, table), []
    try:
        labels = group_labels(table, settings)
    except InputError:  # the page reports it
        labels = ["All"]
    group = controls.select("Which group", app_settings.STANDARD_GROUP, labels)
    return cached_result(find_standard, GROUP_PREFIX + group, table), labels


def _weights_frame(view: View) -> pd.DataFrame:
    """The weights in use, one row for each age band and any further stratum."""
    standard = view.standard
    if not isinstance(standard, Standard):
        standard = fixed_weights(view.rates)
    ages = [str(band) for band in standard.bands]
    parts = [
        pd.DataFrame(standard.layers.iloc[row].to_dict() | {"age": ages, "weight": weights})
        for row, weights in enumerate(standard.by_layer)
    ]
    return pd.concat(parts, ignore_index=True)


@st.dialog("Your own standard", width="medium")
@failures.reported_here()
def edit_standard(view: View) -> None:
    """A dialog in which to upload a standard population, or to change the current one's weights."""
    try:
        weights = _weights_frame(view)
    except InputError:  # the page says why the data give no standard
        weights = _weights_frame(replace(view, standard=published()[DEFAULT_STANDARD]))
    upload = st.file_uploader(
        "Upload a table of ages and weights",
        help="Counts or percentages; only their proportions matter.",
    )
    display.caption("Or change the weights here. Rows can be added and deleted.")
    edited = editors.lasting_editor(
        "weights", weights, "Ages and weights of the standard", height=280
    )
    with st.container(horizontal=True):
        uses_edits = st.button("Use these weights")
        downloads.csv_button("Download them", lambda: edited, "standard.csv")
    if uses_edits:
        _use_standard(File("Edited standard", edited))
    elif upload:
        _use_standard(File(upload.name, upload.getvalue()))


def _use_standard(file: File) -> None:
    current_visitor().own.standard = read_standard(file)
    app_settings.STANDARD.store(CUSTOM)
    editors.forget_edits("weights")
    st.rerun()
