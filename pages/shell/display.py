"""The ways a page shows text and tables. Each keeps users' text as text.

Findings, tables and notes are also recorded, so that the report holds what the page showed.
"""

import html
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import streamlit as st

from agestd.errors import Caution, InputError, Receipt, Remedy, remedies_in
from agestd.model import formats
from agestd.narrative import Finding
from agestd.narrative.glossary import terms_in
from agestd.narrative.tables import Display, Format
from agestd.reading.standard import GROUP_PREFIX
from agestd.samples import Sample
from pages.shell import app_settings, controls, drafting, markdown, record
from pages.shell.controls import presenting
from pages.shell.datasets import Dataset, offer_sample
from pages.shell.markdown import escape

_MOST_PLAIN_ROWS, _MOST_SCROLLED_ROWS = 40, 200
_SECONDS_BEFORE_PROGRESS = 0.4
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
_GRID_FORMATS: dict[Any, str] = {
    formats.ratio: "%,.2f",
    formats.p_value: "%.3f",
    formats.percent: "percent",
}


def text(words: str) -> None:
    st.markdown(escape(words))


def caption(words: str) -> None:
    st.markdown(f":small[{escape(words)}]")  # st.caption is too faint to project or to pass WCAG


def bullets(lines: Iterable[str]) -> None:
    st.markdown("\n".join(f"- {escape(line)}" for line in lines))


def finding(found: Finding) -> None:
    """A headline and its detail, with the meaning of any technical terms in a tooltip."""
    record.current().add(found)
    meanings = [f"**{term}.** {meaning}" for term, meaning in terms_in(*found).items()]
    tooltip = "\n\n".join(meanings) if meanings and not presenting() else None
    with st.container(gap="xxsmall"):
        st.header(escape(found.headline), anchor=False, help=tooltip)
        if found.detail:
            text(found.detail)


def table(shown: Display) -> None:
    """A plain table, which is quick to draw; or if it is long, a grid that sorts and searches."""
    record.current().add(shown)
    rows = len(shown.frame)
    if rows <= _MOST_PLAIN_ROWS:
        _plain_table(shown, "agestd-table")
    elif rows > _MOST_SCROLLED_ROWS or st.toggle("Sort and search", key=f"grid.{shown.title}"):
        _grid(shown)
    else:
        _plain_table(shown, "agestd-table long")


def _plain_table(shown: Display, classes: str) -> None:
    st.html(
        f'{_TABLE_STYLE}<div class="{classes}" role="region" tabindex="0" '
        f'aria-label="{html.escape(shown.title)}">{shown.html}</div>'
    )


def _grid(shown: Display) -> None:
    columns = {
        name: st.column_config.NumberColumn(format=_grid_format(style))
        for name, style in shown.number_formats.items()
    }
    st.dataframe(
        shown.frame, hide_index=True, column_config=columns, placeholder="–", alt=shown.title
    )


def _grid_format(style: Format) -> str:
    if isinstance(style, int):  # a number of decimals
        return f"%,.{style}f"
    return _GRID_FORMATS.get(style, "localized")


def cautions(notes: Sequence[str | None]) -> None:
    """Warn of the notes that could change the conclusion, with a button for each remedy."""
    # The place is kept even when empty, or what follows would be drawn anew whenever it filled.
    slot = st.empty()
    serious: list[str] = [note for note in notes if isinstance(note, Caution)]
    if not serious:
        return
    remedies = [] if presenting() else remedies_in(serious)
    with slot.container(gap="xsmall"):
        st.warning(markdown.lines(serious), icon=":material/warning:")
        with st.container(horizontal=True):
            for remedy in remedies:
                apply = partial(apply_remedy, remedy)
                controls.button(escape(remedy.label), apply, icon=":material/build:")


def apply_remedy(remedy: Remedy) -> None:
    """Change the setting that stands for the remedy's option in the package."""
    if remedy.option == "where":
        app_settings.KEPT_LEVELS.of(remedy.column).store(remedy.values)
    elif remedy.option == "spread_unknown_age":
        app_settings.SPREAD_UNKNOWN_AGE.turn(True)
    elif remedy.option == "reference":
        app_settings.REFERENCE.store([GROUP_PREFIX + label for label in remedy.values])
    elif remedy.option == "exclude":
        app_settings.TREND_EXCLUDED.store(remedy.values)
    elif remedy.option == "other_years":
        drafting.correct(remedy.option, remedy.values[0])
    elif remedy.option == "time":
        app_settings.TREND_TIME.store(remedy.values)
    else:
        app_settings.ALL[remedy.option].store(remedy.values)


def receipt(all_notes: Sequence[str]) -> None:
    """Say which of the file's columns was read as what."""
    for note in all_notes:
        if isinstance(note, Receipt):
            caption(note)


def notes(all_notes: Sequence[str]) -> None:
    """List the notes in an expander, with the receipt under it."""
    others = [note for note in all_notes if not isinstance(note, Receipt)]
    record.current().add(*others)
    if others:
        with st.expander(f"Notes on the data ({len(others)})", icon=":material/info:"):
            bullets(others)
    receipt(all_notes)


def source(dataset: Dataset) -> None:
    """Credit a sample's source."""
    if isinstance(dataset, Sample) and dataset.source:
        caption(f"Source: {dataset.source} {dataset.terms}")


def unsuitable(reason: InputError, samples: Sequence[str]) -> None:
    """Say why the data do not suit, and offer samples that do."""
    st.info(escape(str(reason)), icon=":material/info:")
    with st.container(horizontal=True):
        for name in samples:
            offer_sample(name)


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """A progress bar that appears only once the work has taken a while."""
    slot, due = st.empty(), time.monotonic() + _SECONDS_BEFORE_PROGRESS

    def report(share: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            slot.progress(min(share, 1.0), label)
            due = time.monotonic() + _SECONDS_BEFORE_PROGRESS / 2

    yield report
    slot.empty()
