"""A result at a glance: its finding, the columns that fit, and its cautions."""

import html
import re
import shutil
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import pandas as pd

from agestd.errors import Caution, Receipt, counted, listing, remedies_in
from agestd.export.tables import Cells, aligned, for_reading
from agestd.model.result import Result
from agestd.narrative.summary import Summary, summarize

_MOST_ROWS = 20
_MOST_REMARKS = 4
# Widths, in characters.
_SHORTEST_LABEL = 12
_WIDEST_PROSE = 100
_NOTEBOOK_WIDTH = 120
_GAP = 2  # between columns


@dataclass(frozen=True)
class Glance:
    """What is printed of a result: its finding, and as much of its table as fits."""

    summary: Summary
    basis: str  # the standard, ages, unit and interval method
    columns: list[Cells]
    remarks: list[str]  # from the rows' own notes

    @classmethod
    def of(
        cls, frame: pd.DataFrame, summary: Summary, width: int, rows: slice = slice(None)
    ) -> "Glance":
        """Choose the columns that fit in `width` characters, shortening labels if need be."""
        basis, columns = for_reading(frame, rows)
        label_names = _label_columns(frame, summary)
        labels = [cells for cells in columns if cells.name in label_names]
        if "interval" in frame and frame["interval"].str.startswith("none").all():
            columns = [cells for cells in columns if frame[cells.name].notna().any()]
        widths = {cells.name: cells.width + _GAP for cells in columns}

        kept = [name for name in summary.needed if name in widths]
        room = width + _GAP - sum(widths[name] for name in kept)  # the last column needs no gap
        labels = _shortened(labels, room)
        room -= sum(cells.width + _GAP for cells in labels)
        for name in summary.wanted:
            if name in widths and widths[name] <= room:
                kept.append(name)
                room -= widths[name]
        results = [cells for cells in columns if cells.name in kept]
        return cls(summary, basis, labels + results, _remarks(frame, label_names))

    def lines(self, width: int, after: Sequence[str]) -> list[str]:
        """Lay it out for a terminal, with the paragraphs of `after` at the end."""
        return [
            *_wrapped(self.summary.finding, width),
            "",
            *_wrapped_between_items(self.basis, width),
            *aligned(self.columns),
            "",
            *_wrapped([*self.remarks, *after], width),
        ]


def _label_columns(frame: pd.DataFrame, summary: Summary) -> list[str]:
    """Name the columns that say which group a row is: those before the first result."""
    results = {*summary.needed, *summary.wanted}
    return list(takewhile(lambda name: name not in results, frame.columns))


def _wrapped(paragraphs: Sequence[str], width: int) -> list[str]:
    lines = []
    for paragraph in paragraphs:
        lines += textwrap.wrap(paragraph, min(width, _WIDEST_PROSE))
    return lines


def _wrapped_between_items(text: str, width: int) -> list[str]:
    """Wrap only after semicolons, by hiding every other space from `textwrap`."""
    lines = textwrap.wrap(re.sub("(?<!;) ", "\0", text), width, break_on_hyphens=False)
    return [line.replace("\0", " ") for line in lines]


def _shortened(labels: list[Cells], room: int) -> list[Cells]:
    """Cut the middle out of long labels, where they differ least, so that the results fit."""
    widths = [cells.width for cells in labels]
    limit = max(widths, default=0)
    while limit > _SHORTEST_LABEL and sum(min(width, limit) + _GAP for width in widths) > room:
        limit -= 1

    def cut(text: str) -> str:
        if len(text) <= limit:
            return text
        return f"{text[: (limit - 1) // 2]}…{text[-(limit // 2) :]}"

    return [
        Cells(cut(cells.name), [cut(text) for text in cells.texts], cells.numeric)
        for cells in labels
    ]


def _remarks(frame: pd.DataFrame, label_names: list[str]) -> list[str]:
    """Give each distinct note of the rows once, after the groups that it is about."""
    if "note" not in frame.columns[len(label_names) :]:
        return []
    noted = frame[frame["note"] != ""]
    groups_by_note: dict[str, list[str]] = {}
    for note, labels in zip(noted["note"], noted[label_names].to_numpy(), strict=True):
        groups_by_note.setdefault(note, []).append(", ".join(labels))

    lines, group_counts = [], []
    for note, groups in groups_by_note.items():
        distinct = dict.fromkeys(groups)
        names = listing(distinct, 3)
        lines.append(f"{names}: {note}" if names else note)
        group_counts.append(len(distinct))
    if len(lines) > _MOST_REMARKS + 1:
        left_out = counted(sum(group_counts[_MOST_REMARKS:]), "more row")
        return [*lines[:_MOST_REMARKS], f"The note column has remarks on {left_out}."]
    return lines


def _glance(result: Result, width: int) -> tuple[Glance, list[str]]:
    """Return a result's glance, and the paragraphs to print after it."""
    frame = result.to_frame()
    notes: Sequence[str] = result.notes  # type: ignore[attr-defined]
    printed = [f"Caution: {note}" for note in notes if isinstance(note, Caution)]
    printed += [note for note in notes if isinstance(note, Receipt)]

    size = f"{frame.shape[1]} columns"
    if len(frame) > _MOST_ROWS:
        size = f"{len(frame):,} rows (the first {_MOST_ROWS} are shown) and {size}"
    where_to_look = f".to_frame() has all {size}"
    if other_notes := len(notes) - len(printed):
        where_to_look += f"; .notes has {counted(other_notes, 'more note' if printed else 'note')}"
    glance = Glance.of(frame, summarize(result), width, slice(_MOST_ROWS))
    offers = [
        f"{remedy.label} with whole={remedy.values[0]!r}."
        for remedy in remedies_in(notes)
        if remedy.option == "whole"
    ]
    return glance, [*printed, *offers, f"{where_to_look}."]


def as_text(result: Result) -> str:
    """Write a result to fit the terminal."""
    width = shutil.get_terminal_size().columns
    glance, after = _glance(result, width)
    return "\n".join(glance.lines(width, after))


def as_html(result: Result) -> str:
    """Write a result for a notebook."""
    glance, after = _glance(result, _NOTEBOOK_WIDTH)
    headline, detail = glance.summary.finding
    return (
        # The classes keep Jupyter from reading a label's dollar signs as mathematics.
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{html.escape(headline)}</b></p>'
        f"{_paragraphs(detail, glance.basis)}{_html_table(glance.columns)}"
        f"{_paragraphs(*glance.remarks, *after)}</div>"
    )


def _element(tag: str, text: str, numeric: bool = False) -> str:
    side = "right" if numeric else "left"
    return f'<{tag} style="text-align: {side}">{html.escape(text)}</{tag}>'


def _paragraphs(*texts: str) -> str:
    return "".join(_element("p", text) for text in texts if text)


def _html_table(columns: Sequence[Cells]) -> str:
    head = "".join(_element("th", column.name, column.numeric) for column in columns)
    cells = [[_element("td", text, column.numeric) for text in column.texts] for column in columns]
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*cells, strict=True))
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
