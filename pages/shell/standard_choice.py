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
from agestd.standards.fitting import weigh
from pages.shell import controls, datasets, state
from pages.shell.display import caption, download, escape, forget_edits, lasting_editor
from pages.shell.view import View

CUSTOM, ONE_GROUP = "custom", "group"


def group_labels(table: Table, settings: Settings) -> list[str]:
    return state.computed(select, table, settings).labels


def standard_options(table: Table) -> dict[str, str]:
    custom = datasets.in_use().standard
    options = {CUSTOM: f"Yours: {custom.name}"} if custom else {}
    if table.standard is not None:
        options[OWN] = "The data's own standard"
    options |= {name: standard.name for name, standard in published().items()}
    return options | {**FROM_DATA, ONE_GROUP: "One of the groups"}


def chosen_standard(table: Table) -> str:
    return state.recall_one("standard", standard_options(table), DEFAULT_STANDARD)


def choose_standard(table: Table, settings: Settings) -> tuple[AnyStandard, list[str]]:
    """With the groups that could serve, if the choice is one of the groups."""
    choice, labels = (
        controls.select(
            "Standard population",
            "standard",
            standard_options(table),
            DEFAULT_STANDARD,
            help=(
                "The mix of ages that every group is given. Rates can be compared only under the "
                "same standard."
            ),
        ),
        [],
    )
    if choice == CUSTOM and (custom := datasets.in_use().standard):
        return custom, []
    if choice == ONE_GROUP:
        try:
            labels = group_labels(table, settings)
        except InputError:  # the page reports it
            labels = ["All"]
        choice = GROUP_PREFIX + controls.select("Which group", "standard_group", labels)
    if choice in published():
        return published()[choice], []
    return state.computed(find_standard, choice, table), labels


def _weights_frame(view: View) -> pd.DataFrame:
    """The weights in use. Those made from the data are as the current filters give them."""
    standard = view.standard
    if not isinstance(standard, Standard):
        counts = view.rates.strata.counts
        standard = Standard("", "", counts.bands, weigh(counts, standard)[0], counts.layers)
    parts = [
        pd.DataFrame(
            standard.layers.iloc[row].to_dict()
            | {"age": map(str, standard.bands), "weight": weights}
        )
        for row, weights in enumerate(standard.by_layer)
    ]
    return pd.concat(parts, ignore_index=True)


@st.dialog("Your own standard", width="medium")
def edit_standard(view: View) -> None:
    try:
        weights = _weights_frame(view)
    except InputError:  # the page says why the data give no standard
        weights = _weights_frame(replace(view, standard=published()[DEFAULT_STANDARD]))
    upload = st.file_uploader(
        "Upload a table of ages and weights",
        help="Counts or percentages; only their proportions matter.",
    )
    caption("Or change the weights here. Rows can be added and deleted.")
    edited = lasting_editor(
        "weights",
        weights,
        "Ages and weights of the standard",
        height=280,
    )
    with st.container(horizontal=True):
        use_edits = st.button(
            "Use these weights",
        )
        download("Download them", lambda: edited, "standard.csv")
    if use_edits or upload:
        try:
            file = (
                File(upload.name, upload.getvalue())
                if upload and not use_edits
                else File("Edited standard", edited)
            )
            state.visitor().own.standard = read_standard(file)
        except InputError as error:
            st.error(escape(str(error)))
        else:
            state.store("standard", CUSTOM)
            forget_edits("weights")
            st.rerun()
