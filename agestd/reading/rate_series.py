"""Read rates that are already adjusted, with their standard errors, for fitting a trend."""

import re

import pandas as pd

from agestd.errors import Receipt, listing, quoted, together
from agestd.model.words import column_kind, is_total, plain
from agestd.reading.building.values import Numeric, decimal_marks, read_values
from agestd.reading.context import Context
from agestd.reading.detecting.fields import Field, complete_labels, fields_of
from agestd.reading.detecting.locating import Region, locate
from agestd.reading.files.sources import Source, load, open_sheets
from agestd.reading.labels.cutting import tidy_label
from agestd.reading.labels.headings import names_a_label

RATE, ERROR = "rate", "se"
_ADJUSTED = r"adj|standardi[sz]|\b([ew]?as[mi]?r|dsr|aar)\b"
_RATE = re.compile(rf"\brate\b|{_ADJUSTED}")
_ERROR = re.compile(r"(?<!relative )\b(se|stderr|(standard|std) error)\b")


def read_rate_series(source: Source, time: str | None) -> pd.DataFrame | None:
    """The label columns as text, then RATE and ERROR. None if the file has no such columns."""
    file = load(source)
    context = Context(file.name, {}, decimal_marks=".")
    sheet = next(iter(open_sheets(file.content, context).values())).open()
    block = locate(sheet, Region(range(len(sheet.columns)), range(len(sheet))), context)
    fields = fields_of(block, context)
    errors = [f for f in fields if _ERROR.search(plain(f.name))]
    limits = [
        f for f in fields if re.search(r"\b(lower|upper|ci|[lu]cl|confidence)\b", plain(f.name))
    ]
    rates = [
        f
        for f in fields
        if f not in (*errors, *limits) and f.numeric and _RATE.search(plain(f.name))
    ]
    if not rates or not errors:
        return None
    rate, error = _adjusted(rates, "rates", context), _adjusted(errors, "standard errors", context)
    others = [f for f in fields if f not in (rate, error) and not plain(f.name).endswith(" code")]
    labels = [
        f
        for f in others
        if f.name == time
        or names_a_label(f.name)
        or (not f.numeric and f.named_role != "ignore" and f.sample)
    ]
    complete_labels(labels, others, context)
    columns = [Numeric(field.name, None, field.column) for field in (rate, error)]
    marks = decimal_marks(columns, block.rows + 1, context)
    frame = pd.DataFrame(
        {field.name: field.column.relabel(tidy_label).texts() for field in labels},
        index=range(len(block.rows)),
    )
    dated = [name for name in frame.columns if name == time or column_kind(name) == "time"]
    totals = frame[dated].map(is_total).any(axis=1)
    numbers = {
        name: read_values(field, block.rows + 1, marks, None, context)[0]
        for name, field in zip((RATE, ERROR), columns, strict=True)
    }
    if context.problems:
        raise together(context.problems)
    series = frame.assign(**numbers)[~totals].reset_index(drop=True)
    series.attrs["receipt"] = Receipt(
        f"Rates: {quoted(rate.name)}. Standard errors: {quoted(error.name)}."
    )
    return series


def _adjusted(fields: list[Field], what: str, context: Context) -> Field:
    """The one that is called adjusted, or else the only one not called crude."""
    uncrude = [field for field in fields if "crude" not in plain(field.name)] or fields
    found = [field for field in uncrude if re.search(_ADJUSTED, plain(field.name))] or uncrude
    if len(found) > 1:
        raise context.error(
            f"the {what} could be in {listing((quoted(f.name) for f in found), last='or')}. Delete "
            "all but the column to fit."
        )
    return found[0]
