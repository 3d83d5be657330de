"""Say which map is shown and what is missing from it, and take the visitor's own."""

from functools import partial

import pandas as pd
import streamlit as st

from agestd.errors import listing
from agestd.model.table import Table
from agestd.places.boundaries import MOST_BYTES
from agestd.places.matching import Placing, sure_one
from pages.shell import app_settings, boundaries, controls, display, downloads
from pages.shell.grouping import finest_groups
from pages.shell.markdown import escape
from pages.shell.page import lacks_counts_or_rates
from pages.shell.remembering import cached_picture
from pages.shell.uploads import file_drop
from pages.shell.visitor import current_visitor

_FEWEST_WITHOUT_A_MAP = 7


def _finest_keys(table: Table) -> pd.DataFrame:
    return table.keys[finest_groups(table)].drop_duplicates()


def why_unsuitable(table: Table) -> str | None:
    if reason := lacks_counts_or_rates(table):
        return reason
    keys = cached_picture(_finest_keys, table)
    if len(keys.columns) and (len(keys) >= _FEWEST_WITHOUT_A_MAP or boundaries.placing_for(keys)):
        return None
    return "This page is for data with many groups."


def choose(keys: pd.DataFrame) -> Placing | None:
    """The groups on their map. Where their labels could fit several, the visitor is asked."""
    slot, fitting = st.empty(), boundaries.fitting_maps(keys)
    placing = sure_one(fitting)
    if fitting and placing is None:
        atlases = [candidate.atlas for candidate in fitting]
        with slot.container(horizontal=True, vertical_alignment="center"):
            kinds = listing((atlas.title for atlas in atlases), last="or")
            display.text(f"These labels could be {kinds}. If so, pick the map:")
            for atlas in atlases:
                controls.button(atlas.title, partial(app_settings.MAP.store, atlas.id))
    return placing


def _why_own_map_is_unused(keys: pd.DataFrame, placing: Placing | None) -> str | None:
    own = boundaries.own_maps()
    if not own or current_visitor().sees_stand_in or (placing and placing.atlas in own):
        return None
    examples = listing((f"“{atlas.names[0]}”" for atlas in own), 6)
    return (
        f"{own[0].title} is not in use. Its first area is known as {examples}, and each label, "
        f"such as “{', '.join(keys.iloc[0])}”, must equal one such property."
    )


def explain(keys: pd.DataFrame, placing: Placing | None) -> None:
    """Credit the map, list the groups that are not on it, and offer another."""
    problem = _why_own_map_is_unused(keys, placing)
    if placing:
        display.caption(placing.atlas.credit)
    needs_attention = bool(problem or not placing or placing.unmatched)
    with st.expander("The map" if placing else "Add a map", needs_attention, icon=":material/map:"):
        if problem:
            st.error(escape(problem))
        if placing is None:
            display.text(
                "Countries, US states and US counties are recognized by name or code, when there "
                "is one group for each place."
            )
        elif placing.note:
            display.text(placing.note)
            missing = pd.DataFrame({"Not on the map": placing.unmatched})
            downloads.csv_button("Download that list", lambda: missing, "not_on_the_map.csv")
        if not current_visitor().sees_stand_in:
            controls.select("The places are", app_settings.MAP, width=260)
        file_drop(
            "Boundaries of other places: GeoJSON or TopoJSON",
            "boundaries",
            lambda files: boundaries.use_boundaries(files[0]),
            MOST_BYTES,
        )
