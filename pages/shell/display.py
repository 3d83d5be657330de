"""The ways a page shows things. All text passes through here, so users' text stays text."""

import html
import re
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import pandas as pd
import streamlit as st

from agestd.errors import Caution, InputError, Receipt, Remedy, remedies_in
from agestd.export.tables import to_download
from agestd.model import formats
from agestd.narrative import Finding
from agestd.narrative.glossary import terms_in
from agestd.narrative.tables import Display
from agestd.reading.standard import GROUP_PREFIX
from agestd.samples import Sample
from pages.shell import controls, record, state, unseen
from pages.shell.datasets import Dataset, offer_sample

_MOST_PLAIN_ROWS, _MOST_SCROLLED_ROWS = 40, 200
_PATIENCE = 0.4  # seconds
_TABLE_STYLE = """<style>
.agestd-table {overflow-x: auto}
.agestd-table.long {overflow-y: auto; content-visibility: auto; height: 25rem}
.agestd-table.long th {position: sticky; top: 0; backdrop-filter: blur(2rem)}
.agestd-table table {border-collapse: collapse; width: 100%; font-size: .9rem}
.agestd-table :is(th, td) {padding: .3rem .6rem; text-align: left; border-bottom: 1px solid #8884}
.agestd-table th {vertical-align: bottom}
.agestd-table .number {text-align: right; font-variant-numeric: tabular-nums}
.agestd-table td:is(.number, :first-child) {white-space: nowrap}
</style>"""


presenting = controls.presenting


def escape(text: str) -> str:
    """Make Markdown show text as typed."""
    text = re.sub(r"[\\`*_\[\]<>#|~$&]|:(?=\S)", r"\\\g<0>", " ".join(text.split()))
    return re.sub(r"^(\d+)([.)] )|^([-+=])", lambda m: f"{m[1] or ''}\\{m[2] or m[3]}", text)


def text(words: str) -> None:
    st.markdown(escape(words))


def caption(words: str) -> None:
    st.markdown(f":small[{escape(words)}]")  # st.caption is too faint to project or to pass WCAG


def _terms(*texts: str) -> str | None:
    meanings = [f"**{term}.** {meaning}" for term, meaning in terms_in(*texts).items()]
    return "\n\n".join(meanings) if meanings and not presenting() else None


def finding(found: Finding) -> None:
    record.current().add(found)
    with st.container(gap="xxsmall"):
        st.header(escape(found.headline), anchor=False, help=_terms(*found))
        if found.detail:
            text(found.detail)


def table(shown: Display) -> None:
    """A plain table, which is quick to draw; or if it is long, a grid that sorts and searches."""
    record.current().add(shown)
    long = len(shown.frame) > _MOST_PLAIN_ROWS
    grid = len(shown.frame) > _MOST_SCROLLED_ROWS or (
        long and st.toggle("Sort and search", key=f"grid.{shown.title}")
    )
    if not grid:
        title = html.escape(shown.title)
        st.html(
            f'{_TABLE_STYLE}<div class="agestd-table{" long" * long}" role="region" tabindex="0" '
            f'aria-label="{title}">{shown.html}</div>'
        )
        return
    named: dict[Any, str] = {
        formats.ratio: "%,.2f",
        formats.p_value: "%.3f",
        formats.percent: "percent",
    }
    config = {
        name: st.column_config.NumberColumn(
            format=f"%,.{style}f" if isinstance(style, int) else named.get(style, "localized")
        )
        for name, style in shown.number_formats.items()
    }
    st.dataframe(
        shown.frame, hide_index=True, column_config=config, placeholder="–", alt=shown.title
    )


def download(label: str, frame: Callable[[], pd.DataFrame], name: str) -> None:
    file_button(label, lambda: to_download(frame()), name)


def file_button(label: str, build: Callable[[], str | bytes], name: str, **extra: Any) -> None:
    """Built when it is clicked, and sent down the visitor's own connection.

    Streamlit's download button leaves such a file where anyone's next reruns delete it.
    """
    visitor, key = state.visitor(), f"download.{name}.{label}"
    extra.setdefault("icon", ":material/download:")

    def want() -> None:
        visitor.wanted = key
        state.stay()

    st.button(label, key=key, on_click=want, **extra)
    if visitor.wanted != key:
        return
    try:
        with st.spinner("Preparing…"):
            content = build()
    except InputError as error:
        st.error(escape(str(error)))
    else:
        unseen.send(
            "saver",
            {"name": name, "once": time.time_ns()},
            content.encode() if isinstance(content, str) else content,
            place=key,
        )
    visitor.wanted = ""


@contextmanager
def refusing() -> Iterator[None]:
    """In a callback, where the message must wait for the page."""
    try:
        yield
    except InputError as error:
        state.visitor().refusals.append(str(error))


def cautions(notes: Sequence[str]) -> None:
    """What could change the conclusion, with any one-click remedies."""
    # The place is kept even when empty, or what follows would be drawn anew whenever it filled.
    slot, serious = st.empty(), [escape(note) for note in notes if isinstance(note, Caution)]
    if serious:
        with slot.container(gap="xsmall"):
            st.warning("  \n".join(serious), icon=":material/warning:")
            remedies = [] if presenting() else remedies_in(notes)
            with st.container(horizontal=True):
                for remedy in remedies:
                    st.button(
                        escape(remedy.label),
                        on_click=_apply,
                        args=(remedy,),
                        icon=":material/build:",
                    )


def _apply(remedy: Remedy) -> None:
    choices: Mapping[str, state.Choices] = {
        "where": {f"keep.{remedy.column}": remedy.values},
        "exclude": {"trend.exclude": remedy.values},
        "time": {"trend.time": remedy.values},
        "spread_unknown_age": {"spread": "1"},
        "against": {"against": remedy.values},
        "reference": {"reference": [GROUP_PREFIX + value for value in remedy.values]},
    }
    state.store_all(choices.get(remedy.option, {remedy.option: remedy.values}))


def bullets(lines: Iterable[str]) -> None:
    st.markdown("\n".join(f"- {escape(line)}" for line in lines))


def receipt(all_notes: Sequence[str]) -> None:
    for note in all_notes:
        if isinstance(note, Receipt):
            caption(note)


def notes(all_notes: Sequence[str]) -> None:
    others = [note for note in all_notes if not isinstance(note, Receipt)]
    record.current().add(*others)
    if others:
        with st.expander(f"Notes on the data ({len(others)})", icon=":material/info:"):
            bullets(others)
    receipt(all_notes)


def recipe_download(recipe: str) -> None:
    about = "How the file was read. Drop it with next month's file to read that the same way."
    file_button("Save the recipe", lambda: recipe, "recipe.json", help=about)


def lasting_editor(
    name: str, start: pd.DataFrame, alt: str, restored: pd.DataFrame | None = None, **extra: Any
) -> pd.DataFrame:
    """An editable table whose edits survive leaving it, for as long as `start` stays the same."""
    family = f"editor.{name}.{hash(start.to_csv())}"
    saved = st.session_state.setdefault("editors", {})
    key, shown, latest = saved.get(name, ("", start, start))
    if not key.startswith(family):  # under an old key, the browser would show its old edits
        key, shown = f"{family}.{time.time_ns()}", start if restored is None else restored
    elif key not in st.session_state:  # Streamlit drops the edits with the widget
        shown = latest.reset_index(drop=True)
    edited = st.data_editor(
        shown, key=key, num_rows="dynamic", hide_index=True, placeholder="", alt=alt, **extra
    )
    saved[name] = (key, shown, edited)
    return edited.reset_index(drop=True)


def forget_edits(name: str) -> None:
    st.session_state["editors"].pop(name, None)


def source(dataset: Dataset) -> None:
    if isinstance(dataset, Sample) and dataset.source:
        caption(f"Source: {dataset.source} {dataset.terms}")


def unsuitable(reason: InputError, samples: Sequence[str]) -> None:
    """Why the data do not suit, with samples that do."""
    st.info(escape(str(reason)), icon=":material/info:")
    with st.container(horizontal=True):
        for name in samples:
            offer_sample(name)


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """A progress bar that appears only once the work has taken a while."""
    slot, due = st.empty(), time.monotonic() + _PATIENCE

    def report(share: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            slot.progress(min(share, 1.0), label)
            due = time.monotonic() + _PATIENCE / 2

    yield report
    slot.empty()
