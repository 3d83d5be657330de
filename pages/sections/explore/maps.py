"""Say which map is shown and what is missing from it, and take the visitor's own."""

import pandas as pd
import streamlit as st

from agestd.errors import listing
from agestd.model.table import Table
from agestd.places.boundaries import MOST_BYTES
from agestd.places.matching import Placing, sure_one
from pages.shell import boundaries, controls, display, state
from pages.shell.sidebar import finest_groups
from pages.shell.uploads import file_drop

_FEWEST = 7


def _finest_keys(table: Table) -> pd.DataFrame:
    return table.keys[finest_groups(table)].drop_duplicates()


def misfit_of(table: Table) -> str:
    if table.lack() and table.holds != {"rate"}:
        return table.lack()
    keys = state.drawn(_finest_keys, table)
    few = not len(keys.columns) or (len(keys) < _FEWEST and not boundaries.placing_for(keys))
    return "This page is for data with many groups." * few


def choose(keys: pd.DataFrame) -> Placing | None:
    slot, found = st.empty(), boundaries.fitting(keys)
    if found and not sure_one(found):
        with slot.container(horizontal=True, vertical_alignment="center"):
            kinds = listing((placing.atlas.title for placing in found), last="or")
            display.text(f"These labels could be {kinds}. If so, pick the map:")
            for atlas in (placing.atlas for placing in found):
                st.button(atlas.title, on_click=state.store, args=(boundaries.SETTING, atlas.id))
    return sure_one(found)


def explain(keys: pd.DataFrame, placing: Placing | None) -> None:
    problem, own = "", boundaries.own()
    if own and not state.visitor().borrowing and not (placing and placing.atlas in own):
        examples = listing((f"“{atlas.names[0]}”" for atlas in own), 6)
        problem = (
            f"{own[0].title} is not in use. Its first area is known as {examples}, and each label, "
            f"such as “{', '.join(keys.iloc[0])}”, must equal one such property."
        )
    if placing:
        display.caption(placing.atlas.credit)
    wanting = bool(problem or not placing or placing.unmatched)
    with st.expander("The map" if placing else "Add a map", wanting, icon=":material/map:"):
        if problem:
            st.error(display.escape(problem))
        if placing and placing.unmatched:
            display.text(placing.note)
            missing = pd.DataFrame({"Not on the map": placing.unmatched})
            display.download("Download that list", lambda: missing, "not_on_the_map.csv")
        elif not placing:
            display.text(
                "Countries, US states and US counties are recognized by name or code, when there "
                "is one group for each place."
            )
        with controls.drawn_if(not state.visitor().borrowing):
            controls.select("The places are", boundaries.SETTING, boundaries.OPTIONS, width=260)
        file_drop(
            "Boundaries of other places: GeoJSON or TopoJSON",
            "boundaries",
            lambda files: boundaries.take(files[0]),
            MOST_BYTES,
        )
