"""Say how the reading of a file went, and show the table it gave."""

import streamlit as st

from agestd.errors import listing
from agestd.model.table import Table
from agestd.narrative.summary import contents
from agestd.standards import published
from pages.sections.data import corrections, pointing, questions
from pages.shell import display, draft, navigation, state
from pages.shell.datasets import Upload
from pages.shell.draft import Draft
from pages.shell.uploads import file_drop
from pages.shell.view import View

_PREVIEW_SERIES = 200
# What half a table is still good for: the page, its link, the offer and why.
_ALONE = {
    frozenset({"rate"}): (
        "compare",
        "Compare the rates",
        "Use the rates alone",
        "They give adjusted rates, without intervals.",
    ),
    frozenset({"population"}): (
        "indirect",
        "Go on to indirect standardization",
        "I know only the total number of events",
        "That is enough for indirect standardization.",
    ),
}


def review(view: View) -> None:
    work = draft.current()
    if work is None:
        st.subheader(display.escape(f"Now loaded: {view.dataset.title}"), anchor=False)
        display.source(view.dataset)
        _preview(view.table, getattr(view.dataset, "saved_recipe", ""))
        return
    if not work.files:
        st.info("Now add the file that this recipe is for.", icon=":material/pending:")
        return
    _status(work, view)
    if work.table is not None:
        display.cautions(work.table.notes)
    left, right = st.columns([4, 3], gap="medium")
    if work.previews:
        with left:
            st.markdown("**Your file.** Misread? Select cells, then say what they are.")
            pointing.show(work)
    with right:
        st.markdown("**The table made from it**")
        if work.table is None:
            display.caption("It appears here once the file can be read.")
            if work.awaits_partner:
                file_drop("If another file goes with it, add it", "partner", draft.add)
        else:
            _preview(work.table, work.saved_recipe)
    corrections.offer(work)
    if work.is_whole and work.saved_recipe:
        with st.expander("Add another population's file", icon=":material/add:"):
            file_drop("Another file in the same form", "another", draft.add)


def _status(work: Draft, view: View) -> None:
    names = listing(file.name for file in work.files)
    still = f"Still loaded: {view.dataset.title}."
    if work.table is not None and work.is_whole:
        st.success(
            display.escape(f"Read {names}: {contents(work.table)}"), icon=":material/check_circle:"
        )
        if view.table is work.table and work.table.is_ready_made:
            navigation.link("trends", "See the trend")
        elif view.table is work.table:
            navigation.link("compare", "Compare the rates")
        else:
            st.button("Use these data", on_click=state.switch_data, args=(state.UPLOAD,))
    elif work.table is not None:
        st.info(
            display.escape(f"Read {names}: {contents(work.table)} {work.table.lack()} {still}"),
            icon=":material/pending:",
        )
    elif work.problem:
        questions.show(work.problem, still, work.version)
    if work.table is not None:
        display.receipt(work.table.notes)
    if view.table is work.table:
        _suggest_standard(view)
    if work.table is not None and "events" in work.table.holds:
        _ask_whether_estimates(work, work.table)
    if work.recipe:
        with st.container(horizontal=True, vertical_alignment="center"):
            display.caption(f"Following the recipe {work.recipe.name}.")
            st.button("Read without it", on_click=draft.undo_corrections, type="tertiary")
    if work.table is not None and not work.is_whole and work.table.holds in _ALONE:
        page, link, offer, reason = _ALONE[work.table.holds]
        if view.table is work.table:
            navigation.link(page, link)
        else:
            st.button(offer, on_click=draft.use, args=(work,), help=reason)
    if work.table is not None and not work.is_whole:
        file_drop("Add the file that goes with it", "partner", draft.add)


def _ask_whether_estimates(work: Draft, table: Table) -> None:
    key, fractional = f"estimates.{work.version}", (table.cells.events % 1 > 0).mean() > 0.5
    st.toggle(
        "These are modelled estimates, not counts"
        + " (the events here are not whole numbers)" * bool(fractional),
        table.estimates,
        key,
        "As from the UN, WHO or the Global Burden of Disease. Intervals and talk of chance are "
        "then left out.",
        on_change=lambda: draft.correct("estimates", st.session_state[key] or None),
        disabled=table.estimates and "estimates" not in work.corrections,
    )


def _suggest_standard(view: View) -> None:
    publisher = view.dataset.publisher if isinstance(view.dataset, Upload) else None
    if publisher is None or view.dataset.defaults.get("standard") != publisher[1]:
        return
    name, in_use = published()[publisher[1]].name, view.standard.id == publisher[1]
    with st.container(horizontal=True, vertical_alignment="center"):
        display.caption(
            f"This looks like a file from {publisher[0]}, whose own rates use the standard {name}."
            + " It has been chosen for you." * in_use
        )
        if not in_use:
            st.button(f"Use {name}", on_click=state.store, args=("standard", publisher[1]))


def _preview(table: Table, recipe: str = "") -> None:
    preview = (
        table.take(table.keys.index[:_PREVIEW_SERIES].to_numpy())
        .to_frame()
        .dropna(axis=1, how="all")
    )
    part = (
        f" The first {_PREVIEW_SERIES} groups are shown."
        if len(table.keys) > _PREVIEW_SERIES
        else ""
    )
    st.dataframe(
        preview,
        hide_index=True,
        height=min(330, 38 + 30 * len(preview)),
        row_height=30,
        placeholder="",
        alt="The tidy table of events and population",
    )
    display.caption(
        f"In all, {contents(table)}"
        + " A band runs from age_from up to, but not including, age_to." * (not table.is_ready_made)
        + part
    )
    with st.container(horizontal=True):
        display.download("Download the tidy table", table.to_frame, "tidy_table.csv")
        if recipe:
            display.recipe_download(recipe)
