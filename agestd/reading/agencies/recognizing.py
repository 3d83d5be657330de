"""Find which agency's layout a sheet has, and what each of its columns then is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from agestd.reading.agencies.profiles import Agency, ColumnRule, Layout, agencies
from agestd.reading.detecting.fields import unique_name
from agestd.reading.files.grid import Sheet, Tab, Tabs

_MOST_ROWS_ABOVE = 20  # the headings
_CELLS_TESTED = 40
_FEWEST_AGE_COLUMNS = 3


@dataclass(frozen=True)
class Found:
    """One column of the sheet, with the rule that its heading matched."""

    index: int
    name: str
    role: str  # "spare" if no rule knows it, or "code" beside a preferred column of its rule
    rule: ColumnRule
    labels: dict[str, str] = field(default_factory=dict)  # in its heading, such as the age
    is_code: bool = False  # which stays true when its role is settled
    chosen: bool = False  # its role is the user's


@dataclass(frozen=True)
class Match:
    """A sheet that has an agency's layout. Rows count from 0."""

    agency: Agency
    layout: Layout
    columns: list[Found]
    header_row: int | None
    first_row: int

    @property
    def source(self) -> str:
        """The source to cite."""
        return self.layout.source or self.agency.source or self.agency.name

    def having(self, *roles: str) -> list[Found]:
        """The columns that have one of these roles."""
        return [column for column in self.columns if column.role in roles]


def recognize(sheet: Sheet) -> Match | None:
    """The first layout whose required columns the sheet has."""
    top = [-1] if sheet.names else range(min(len(sheet), _MOST_ROWS_ABOVE))
    rows = dict(zip(top, sheet.rows(top), strict=True))
    # Whole rows as text, so that most sheets are ruled out by one search for each layout.
    text = _spaced("\n".join(cell for cells in rows.values() for cell in cells))
    for agency in agencies():
        for layout in agency.layouts:
            if not layout.header:
                match = _without_header(sheet, agency, layout)
            elif _may_be_in(text, layout):
                match = _with_header(sheet, rows, agency, layout)
            else:
                continue
            if match is not None:
                return match
    return None


def _spaced(heading: str) -> str:
    """Programs write "Age Group" as Age_Group or Age.Group."""
    return heading.replace("_", " ").replace(".", " ")


def _may_be_in(text: str, layout: Layout) -> bool:
    for rule in layout.columns:
        if rule.required and not any(re.search(each, text, re.I) for each in rule.headings):
            return False
    return True


def _with_header(
    sheet: Sheet, rows: dict[int, list[str]], agency: Agency, layout: Layout
) -> Match | None:
    for row, headings in rows.items():
        columns = _columns_under(headings, layout)
        first_row = None if columns is None else _first_row(sheet, row, layout)
        if columns is None or first_row is None:
            continue
        if all(_cells_fit(sheet, column, row + 1, first_row) for column in columns):
            return Match(agency, layout, columns, row, first_row)
    return None


def _columns_under(headings: Sequence[str], layout: Layout) -> list[Found] | None:
    """What each column is, or None if these are not the layout's headings."""
    names: list[str] = []
    for index, heading in enumerate(headings):
        names.append(unique_name(heading or f"column {index + 1}", names))
    found: dict[int, Found] = {}
    for rule in layout.columns:
        own = _columns_of(rule, headings, names, found)
        if rule.required and not own:
            return None
        found |= {column.index: column for column in own}
    across = [column for column in found.values() if "age" in column.labels]
    has_age_column = any(column.role == "age" for column in found.values())
    if not has_age_column and len(across) < _FEWEST_AGE_COLUMNS:
        return None
    no_rule = ColumnRule("ignore")
    return [found.get(i, Found(i, name, "spare", no_rule)) for i, name in enumerate(names)]


def _columns_of(
    rule: ColumnRule, headings: Sequence[str], names: Sequence[str], taken: dict[int, Found]
) -> list[Found]:
    own: dict[int, Found] = {}
    for pattern in rule.headings:
        for index, heading in enumerate(headings):
            match = re.fullmatch(pattern, _spaced(heading).strip(), re.I)
            if match is None or index in taken or index in own:
                continue
            labels = {name: label or "" for name, label in match.groupdict().items()}
            is_alternative = bool(own) and not labels and rule.role not in ("ignore", "subdivision")
            role = "code" if is_alternative else rule.role
            name = rule.name if rule.name and not heading and not own else names[index]
            own[index] = Found(index, name, role, rule, labels, is_alternative)
    return list(own.values())


def _first_row(sheet: Sheet, header_row: int, layout: Layout) -> int | None:
    """Where the data begin, or None if the descriptions that should precede them are not there."""
    if not layout.data_after:
        return header_row + 1
    stubs = sheet.columns[0][: 2 * _MOST_ROWS_ABOVE].texts()
    return stubs.index(layout.data_after) + 1 if layout.data_after in stubs else None


def _cells_fit(sheet: Sheet, column: Found, under_heading: int, first_row: int) -> bool:
    """Test the first cells of data or, if descriptions precede those, the first description."""
    rule, cells = column.rule, sheet.columns[column.index]
    if not rule.cells or column.role == "code":
        return True
    stop = under_heading + (1 if first_row > under_heading else _CELLS_TESTED)
    if not _all_match(rule.cells, cells[under_heading:stop].texts()):
        return False
    if not rule.includes:
        return True
    labels = [text.removesuffix(".0") for text in cells[first_row:].levels]
    return set(rule.includes) <= set(labels) and _all_match(rule.cells, labels)


def _all_match(pattern: str, cells: Sequence[str]) -> bool:
    filled = [cell.removesuffix(".0") for cell in cells if cell]
    return bool(filled) and all(re.fullmatch(pattern, cell, re.I) for cell in filled)


def _without_header(sheet: Sheet, agency: Agency, layout: Layout) -> Match | None:
    """Such a file is known by its number of columns, and by the look of each."""
    width = len(layout.columns)
    if sheet.names or len(sheet.columns) < width:
        return None
    columns = []
    for index, rule in enumerate(layout.columns):
        column = Found(index, rule.name or f"column {index + 1}", rule.role, rule)
        if not _cells_fit(sheet, column, 0, 0):
            return None
        columns.append(column)
    if not all(column.blank.all() for column in sheet.columns[width:]):
        return None
    return Match(agency, layout, columns, None, 0)


def with_continued_sheets_joined(tabs: Tabs) -> Tabs:
    """Where a layout spreads one table over several sheets, make them one and drop the rest."""
    if len(tabs) < 2:
        return tabs
    layouts = [layout for agency in agencies() for layout in agency.layouts if layout.sheets]
    for layout in layouts:
        names = [name for name in tabs if re.fullmatch(layout.sheets, name)]
        if not names:
            continue
        first = tabs[names[0]].open()
        match = recognize(first)
        if match is None or match.layout is not layout:
            continue
        others = [tabs[name].open() for name in names[1:]]
        stubs = first.columns[0].texts()
        if all(sheet.columns and sheet.columns[0].texts() == stubs for sheet in others):
            more = [column for sheet in others for column in sheet.columns[1:]]
            joined = replace(first, columns=[*first.columns, *more])
            return {names[0]: Tab(lambda: joined)}  # noqa: B023 (the loop ends here)
    return tabs
