"""Say how the reading of a file went, and show the table it gave."""

from functools import partial
from typing import NamedTuple

import streamlit as st

from agestd.errors import listing
from agestd.model.table import Table
from agestd.narrative.subject import description
from agestd.narrative.summary import contents
from agestd.standards import published
from pages.sections.data import corrections, pointing, questions, subject
from pages.shell import app_settings, choices, controls, display, downloads, drafting, navigation
from pages.shell.draft import Draft
from pages.shell.markdown import escape
from pages.shell.uploads import file_drop
from pages.shell.view import View
from pages.shell.visitor_data import Upload

_PREVIEW_GROUPS = 200


class _UseAlone(NamedTuple):
    """What half a table is still good for."""

    offer: str
    reason: str
    page: str
    link: str


_USES_ALONE = {
    frozenset({"rate"}): _UseAlone(
        offer="Use the rates alone",
        reason="They give adjusted rates, without intervals.",
        page="compare",
        link="Compare the rates",
    ),
    frozenset({"population"}): _UseAlone(
        offer="I know only the total number of events",
        reason="That is enough for indirect standardization.",
        page="indirect",
        link="Go on to indirect standardization",
    ),
}


def review(view: View) -> None:
    """Show the draft beside the table made from it or, with no draft, the loaded data."""
    draft = drafting.current()
    if draft is None:
        st.subheader(escape(f"Now loaded: {view.dataset.title}"), anchor=False)
        _loaded_data(view)
        return
    if not draft.files:
        st.info("Now add the file that this recipe is for.", icon=":material/pending:")
        return
    _status(draft, view)
    _file_and_table(draft)
    corrections.offer(draft)
    if draft.is_complete and draft.saved_recipe:
        with st.expander("Add another population's file", icon=":material/add:"):
            file_drop("Another file in the same form", "another", drafting.add)


def _loaded_data(view: View) -> None:
    """A sample's subject is fixed, but that of a project's table can be edited."""
    if isinstance(view.dataset, Upload):
        subject.offer(view.table)
        _preview(view.table, view.dataset.saved_recipe)
        return
    if about := description(view.table.subject):
        display.text(about)
    display.source(view.dataset)
    _preview(view.table, recipe="")


def _status(draft: Draft, view: View) -> None:
    """Say what was read or what stopped the reading, and offer the next step."""
    table, still_loaded = draft.table, f"Still loaded: {view.dataset.title}."
    if table is None:
        if draft.problem:
            questions.show(draft.problem, still_loaded, draft.version)
        _mention_recipe(draft)
        return
    in_use = view.table is table
    summary = f"Read {listing(file.name for file in draft.files)}: {contents(table)}"
    if draft.is_complete:
        st.success(escape(summary), icon=":material/check_circle:")
        _offer_next_step(table, in_use)
    else:
        st.info(
            escape(f"{summary} {table.what_is_missing()} {still_loaded}"), icon=":material/pending:"
        )
    display.receipt(table.notes)
    if in_use:
        _suggest_standard(view)
    if table.holds != {"population"}:
        subject.offer(table)
    _mention_recipe(draft)
    if not draft.is_complete:
        _offer_use_alone(draft, table, in_use)
        file_drop("Add the file that goes with it", "partner", drafting.add)
    display.cautions(table.notes)


def _offer_next_step(table: Table, in_use: bool) -> None:
    if not in_use:
        controls.button("Use these data", partial(choices.switch_data, app_settings.UPLOAD))
    elif table.is_ready_made:
        navigation.link("trends", "See the trend")
    else:
        navigation.link("compare", "Compare the rates")


def _offer_use_alone(draft: Draft, table: Table, in_use: bool) -> None:
    use = _USES_ALONE.get(table.holds)
    if use and in_use:
        navigation.link(use.page, use.link)
    elif use:
        controls.button(use.offer, partial(drafting.use, draft), help=use.reason)


def _mention_recipe(draft: Draft) -> None:
    if draft.recipe:
        with st.container(horizontal=True, vertical_alignment="center"):
            display.caption(f"Following the recipe {draft.recipe.name}.")
            controls.button("Read without it", drafting.undo_corrections, type="tertiary")


def _suggest_standard(view: View) -> None:
    """Name the standard population that the file's agency uses."""
    if not isinstance(view.dataset, Upload) or view.dataset.publisher is None:
        return
    agency, standard = view.dataset.publisher
    if view.dataset.defaults.get(app_settings.STANDARD.name) != standard:
        return
    name = published()[standard].name
    words = f"This looks like a file from {agency}, whose own rates use the standard {name}."
    with st.container(horizontal=True, vertical_alignment="center"):
        if view.standard.id == standard:
            display.caption(f"{words} It has been chosen for you.")
        else:
            display.caption(words)
            controls.button(f"Use {name}", partial(app_settings.STANDARD.store, standard))


def _file_and_table(draft: Draft) -> None:
    left, right = st.columns([4, 3], gap="medium")
    if draft.previews:
        with left:
            st.markdown("**Your file.** Misread? Select cells, then say what they are.")
            pointing.show(draft)
    with right:
        st.markdown("**The table made from it**")
        if draft.table is not None:
            _preview(draft.table, draft.saved_recipe)
            return
        display.caption("It appears here once the file can be read.")
        if draft.awaits_partner:
            file_drop("If another file goes with it, add it", "partner", drafting.add)


def _preview(table: Table, recipe: str) -> None:
    """Show the start of the tidy table, and offer it and any recipe as files."""
    first_groups = table.take(table.keys.index[:_PREVIEW_GROUPS].to_numpy())
    preview = first_groups.to_frame().dropna(axis=1, how="all")
    st.dataframe(
        preview,
        hide_index=True,
        height=min(330, 38 + 30 * len(preview)),
        row_height=30,
        placeholder="",
        alt="The tidy table of events and population",
    )
    words = f"In all, {contents(table)}"
    if not table.is_ready_made:
        words += " A band runs from age_from up to, but not including, age_to."
    if len(table.keys) > _PREVIEW_GROUPS:
        words += f" The first {_PREVIEW_GROUPS} groups are shown."
    display.caption(words)
    with st.container(horizontal=True):
        downloads.csv_button("Download the tidy table", table.to_frame, "tidy_table.csv")
        if recipe:
            downloads.recipe_button(recipe)
