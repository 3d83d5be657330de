"""A result at a glance: its finding, the columns that fit, and its cautions."""

import html
import re
import shutil
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from agestd.errors import Caution, Receipt, counted, listing
from agestd.export.tables import Cells, aligned, for_reading
from agestd.model.result import Result
from agestd.narrative.summary import Summary, summarize

_MOST_ROWS, _MOST_REMARKS, _SHORTEST_LABEL, _WIDEST_PROSE = 20, 4, 12, 100
_GAP = 2


@dataclass(frozen=True)
class Glance:
    summary: Summary
    basis: str
    columns: list[Cells]
    remarks: list[str]  # from the rows' own notes

    @classmethod
    def of(
        cls, frame: pd.DataFrame, summary: Summary, width: int, rows: slice = slice(None)
    ) -> "Glance":
        basis, columns = for_reading(frame, rows)
        results = {*summary.needed, *summary.wanted}
        first = next(index for index, name in enumerate(frame.columns) if name in results)
        labels = [cells for cells in columns if cells.name in frame.columns[:first]]
        by_name = {cells.name: cells for cells in columns}
        if "interval" in frame and frame["interval"].str.startswith("none").all():
            by_name = {n: cells for n, cells in by_name.items() if frame[n].notna().any()}
        kept = [name for name in summary.needed if name in by_name]
        room = width + _GAP - sum(by_name[name].width + _GAP for name in kept)
        shown = _shortened(labels, room)
        room -= sum(cells.width + _GAP for cells in shown)
        for name in (name for name in summary.wanted if name in by_name):
            if by_name[name].width + _GAP <= room:
                kept.append(name)
                room -= by_name[name].width + _GAP
        shown += [cells for cells in columns if cells.name in kept]
        return cls(summary, basis, shown, _remarks(frame, first))

    def lines(self, width: int, after: Sequence[str]) -> list[str]:
        def wrapped(*texts: str) -> list[str]:
            return [line for t in texts for line in textwrap.wrap(t, min(width, _WIDEST_PROSE))]

        return [
            *wrapped(*self.summary.finding),
            "",
            *_wrapped_between_items(self.basis, width),
            *aligned(self.columns),
            "",
            *wrapped(*self.remarks, *after),
        ]


def _wrapped_between_items(text: str, width: int) -> list[str]:
    lines = textwrap.wrap(re.sub("(?<!;) ", "\0", text), width, break_on_hyphens=False)
    return [line.replace("\0", " ") for line in lines]


def _shortened(labels: list[Cells], room: int) -> list[Cells]:
    """Labels lose their middle, where they differ least, rather than push the answer off screen."""
    most = max((cells.width for cells in labels), default=0)
    while most > _SHORTEST_LABEL and sum(min(c.width, most) + _GAP for c in labels) > room:
        most -= 1

    def cut(text: str) -> str:
        return text if len(text) <= most else f"{text[: (most - 1) // 2]}…{text[-(most // 2) :]}"

    return [Cells(cut(c.name), [*map(cut, c.texts)], c.numeric) for c in labels]


def _remarks(frame: pd.DataFrame, labels: int) -> list[str]:
    if "note" not in frame.columns[labels:]:
        return []
    whom: dict[str, dict[str, None]] = {}
    noted = frame[frame["note"] != ""]
    for note, names in zip(noted["note"], noted.iloc[:, :labels].to_numpy(), strict=True):
        whom.setdefault(note, {})[", ".join(names)] = None
    lines = [f"{listing(names, 3)}: {note}".removeprefix(": ") for note, names in whom.items()]
    if len(lines) > _MOST_REMARKS + 1:
        rest = sum(map(len, list(whom.values())[_MOST_REMARKS:]))
        lines[_MOST_REMARKS:] = [f"The note column has remarks on {counted(rest, 'more row')}."]
    return lines


def _glance(result: Result, width: int) -> tuple[Glance, list[str]]:
    frame = result.to_frame()
    notes: Sequence[str] = result.notes  # type: ignore[attr-defined]
    cautions = [f"Caution: {note}" for note in notes if isinstance(note, Caution)]
    cautions += [note for note in notes if isinstance(note, Receipt)]
    rows = f"{len(frame):,} rows (the first {_MOST_ROWS} are shown) and " * (
        len(frame) > _MOST_ROWS
    )
    others = len(notes) - len(cautions)
    rest = f".to_frame() has all {rows}{frame.shape[1]} columns"
    rest += (
        f"; .notes has {counted(others, 'more note' if cautions else 'note')}." if others else "."
    )
    return Glance.of(frame, summarize(result), width, slice(_MOST_ROWS)), [*cautions, rest]


def as_text(result: Result) -> str:
    width = shutil.get_terminal_size().columns
    glance, after = _glance(result, width)
    return "\n".join(glance.lines(width, after))


def as_html(result: Result) -> str:
    glance, after = _glance(result, _WIDEST_PROSE + 20)

    def tag(name: str, text: str, numeric: bool = False) -> str:
        side = "right" if numeric else "left"
        return f'<{name} style="text-align: {side}">{html.escape(text)}</{name}>' * bool(
            text or name != "p"
        )

    head = "".join(tag("th", cells.name, cells.numeric) for cells in glance.columns)
    cells = [[tag("td", text, c.numeric) for text in c.texts] for c in glance.columns]
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*cells, strict=True))
    headline, detail = glance.summary.finding
    return (
        # The classes keep Jupyter from reading a label's dollar signs as mathematics.
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{html.escape(headline)}</b></p>'
        f"{tag('p', detail)}{tag('p', glance.basis)}"
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
        f"{''.join(tag('p', line) for line in (*glance.remarks, *after))}</div>"
    )
