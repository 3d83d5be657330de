"""The rows of an agency's table, with their labels decoded."""

from dataclasses import dataclass, replace

import numpy as np

from agestd.errors import counted
from agestd.model.arrays import Ints, Mask, combine_codes
from agestd.model.words import years_in
from agestd.reading.agencies.profiles import LABELS, ColumnRule, age_codes
from agestd.reading.agencies.recognizing import Found, Match
from agestd.reading.context import Context
from agestd.reading.files.grid import Column, Sheet, as_slice
from agestd.reading.files.numbers import Kind
from agestd.reading.labels import cutting

ALL_OTHERS = "All"  # stands for a column's total, where the file has several codes for it


@dataclass(frozen=True, eq=False)
class Body:
    """The data of a sheet that has an agency's layout."""

    match: Match
    sheet: Sheet
    rows: Ints  # counted from 0

    def cells(self, column: Found) -> Column:
        """A column's cells as the file has them."""
        return self.sheet.columns[column.index][as_slice(self.rows)]

    def decoded(self, column: Found) -> Column:
        """A column's labels, with any codes replaced by what they stand for."""
        cells, rule = self.cells(column), column.rule
        if rule.years:
            cells = _as_years(cells)
        if labels := labels_of_codes(rule):
            cells = cells.relabel(lambda text: labels.get(bare_code(text), text))
        return cells

    def meanings(self, column: Found) -> Column:
        """A column's labels in the layout's own words, where a column of codes beside it has them.

        The rules then fit a file whose names are in another language.
        """
        labels = self.decoded(column)
        beside = [each for each in self.match.columns if each.rule is column.rule and each.is_code]
        known = labels_of_codes(column.rule)
        if column.is_code or not beside or not known:
            return labels
        codes = self.cells(beside[0])
        pairs, first = combine_codes([labels.codes, codes.codes], len(labels))
        named = zip(labels[first].texts(), codes[first].texts(), strict=True)
        return Column.of([known.get(bare_code(code), label) for label, code in named])[pairs]

    def named(self, name: str) -> Found | None:
        """The column that the layout's rules know by this name."""
        own = (each for each in self.match.columns if each.rule.name == name)
        return min(own, key=lambda column: column.is_code, default=None)

    def only(self, keep: Mask) -> "Body":
        """The same table with only these rows."""
        return self if keep.all() else replace(self, rows=self.rows[keep])


def labels_of_codes(rule: ColumnRule) -> dict[str, str]:
    """The rule's own labels, and those of its scheme of age codes."""
    labels = {}
    if rule.age_codes:
        labels = {str(code): str(age) for code, age in age_codes()[rule.age_codes].meanings.items()}
    return labels | {bare_code(code): label for code, label in rule.labels.items()}


def bare_code(text: str) -> str:
    """A code as it is after a spreadsheet has dropped its zeros: 01 and 1.0 are both 1."""
    whole = text.removesuffix(".0")
    if not whole.isdecimal():
        return text
    return whole.lstrip("0") or "0"


def _as_years(dates: Column) -> Column:
    """Each date's year, if that is enough to tell the dates apart."""
    years = {text: years_in(text) for text in dates.levels}
    if any(len(found) != 1 for found in years.values()):
        return dates
    if len({found[0] for found in years.values()}) < len(years):
        return dates
    return dates.relabel(lambda text: str(years[text][0]))


def body_of(match: Match, sheet: Sheet, context: Context) -> Body:
    """The rows under the headings, but for blank rows, footnotes and repeated headings."""
    no_data = context.error("there are no rows of data under the headings. Export the data again.")
    if match.first_row >= len(sheet):
        raise no_data
    body = Body(match, sheet, np.arange(match.first_row, len(sheet), dtype=np.int32))
    filled = np.zeros(len(body.rows), dtype=np.int16)
    for column in match.columns:
        filled += ~body.cells(column).blank
    is_data = filled > 1
    for column in match.having("age", "age_format") if match.header_row is not None else ():
        if not body.cells(column).stored:
            is_data &= ~body.cells(column).among([column.name])
    if skipped := ((filled > 0) & ~is_data).sum():
        context.note(f"Skipped {counted(skipped, 'row')} as footnotes or repeated headings.")
    hidden = is_data & np.isin(body.rows, list(sheet.hidden_rows))
    rows = f"{counted(hidden.sum(), 'row')} that the workbook hides or filters out"
    if hidden.any() and context.corrections.get("skip_hidden"):
        context.note(f"Left out {rows}, as asked.")
        is_data &= ~hidden
    elif hidden.any():
        context.caution(f"Also read {rows}. To read only what is visible, skip hidden rows.")
    if not is_data.any():
        raise no_data
    return body.only(is_data)


def with_spare_columns_settled(body: Body) -> Body:
    """Use a code or an unknown column as a group only if rows would be repeated without it."""
    match = body.match
    keys = match.having(*LABELS, "age", "measure", "subdivision")
    codes, first = combine_codes((body.cells(key).codes for key in keys), len(body.rows))
    columns = []
    for column in match.columns:
        if column.role not in ("code", "spare"):
            columns.append(column)
            continue
        role = "ignore"
        if len(first) < len(body.rows) and _could_be_label(column, body):
            with_it = combine_codes([codes, body.cells(column).codes], len(body.rows))
            if len(with_it[1]) > len(first):
                role, (codes, first) = "group", with_it
        columns.append(replace(column, role=role))
    return replace(body, match=replace(match, columns=columns))


def _could_be_label(column: Found, body: Body) -> bool:
    if column.role == "code":
        return column.rule.role in LABELS
    cells = body.cells(column)
    if not cells.stored and (cells.kinds == Kind.TEXT).any():
        return True
    if not body.match.layout.numbered_groups or 2 * len(cells.used) > len(cells):
        return False
    return all(bare_code(text).isdecimal() for text in cells.levels if text)


def group_labels(body: Body, context: Context) -> dict[str, Column]:
    """The labels of each group column, by its name."""
    labels = {}
    for column in body.match.having(*LABELS):
        cells = body.decoded(column)
        for part in body.match.having("subdivision"):
            if part.rule.name == column.rule.name:
                cells = _followed_by(cells, body.cells(part))
        if len(set(cells.levels) & set(column.rule.totals)) > 1:
            cells = _with_one_total(cells, column.rule.totals)
        labels[column.name] = renamed_as_asked(cutting.tidied(cells), context)
    return labels


def _followed_by(labels: Column, parts: Column) -> Column:
    """Add a subdivision's code to the label of its whole, on the rows that have one."""
    codes, first = combine_codes([labels.codes, parts.codes], len(labels))
    pairs = zip(labels[first].texts(), parts[first].texts(), strict=True)
    joined = [label if part in ("", "NA") else f"{label} {part}" for label, part in pairs]
    return Column.of(joined)[codes]


def _with_one_total(cells: Column, totals: list[str]) -> Column:
    return cells.relabel(lambda text: ALL_OTHERS if text in totals else text)


def renamed_as_asked(column: Column, context: Context) -> Column:
    """The labels with any that the user renamed."""
    names = context.corrections.get("labels")
    if not names:
        return column
    context.understood.labels.update(names.keys() & set(column.levels))
    return column.relabel(lambda text: names.get(text, text))
