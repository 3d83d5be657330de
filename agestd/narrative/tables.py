"""Tables laid out for reading, shared by the pages and the report."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from agestd.analysis.by_age import age_specific, risk_to_74
from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import Rates
from agestd.errors import amount
from agestd.model import formats
from agestd.model.arrays import Floats, Ints, highest_first
from agestd.model.formats import common_decimals

_GROUPS_ACROSS = 7  # in one table of age-specific rates
_MOST_GROUPS_BY_AGE = 56
Format = int | Callable[[float], str]  # decimals, or a function


@dataclass(frozen=True, eq=False)
class Display:
    """A titled table, with the format of each column of numbers."""

    title: str
    frame: pd.DataFrame
    number_formats: Mapping[str, Format] = field(default_factory=dict)

    def texts(self, column: str) -> list[str]:
        """Write one column's cells as they are shown."""
        style = self.number_formats.get(column)
        if style is None:
            return [str(cell) for cell in self.frame[column]]
        write = partial(formats.number, decimals=style) if isinstance(style, int) else style
        return [write(float(cell)) for cell in self.frame[column]]

    @cached_property
    def html(self) -> str:
        """The table as HTML, with all of its text escaped."""
        headings, columns = [], []
        for name in self.frame.columns:
            is_numeric = name in self.number_formats or _holds_intervals(name)
            attribute = ' class="number"' if is_numeric else ""
            headings.append(f'<th scope="col"{attribute}>{escape(name)}</th>')
            columns.append([f"<td{attribute}>{escape(text)}</td>" for text in self.texts(name)])
        head = "".join(headings)
        body = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True))
        return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def count(value: float) -> str:
    """Write a count, or a dash if it is missing."""
    return "–" if np.isnan(value) else amount(value)


def spans(lower: Floats, upper: Floats, decimals: int | None) -> list[str]:
    """Write confidence intervals to so many decimals, or as ratios if that is None."""
    write = formats.ratio_span if decimals is None else partial(formats.span, decimals=decimals)
    return list(map(write, lower.tolist(), upper.tolist()))


def _holds_intervals(heading: str) -> bool:
    """Whether a heading is that of a column of confidence intervals, such as "95% CI"."""
    return heading.endswith((" CI", " interval")) or "% CI" in heading


def _says_something(name: str, cells: Any) -> bool:
    """Whether to keep a column. Those of notes, intervals and p-values go if they are empty."""
    if name == "p" or name.endswith("'s p"):
        return not np.isnan(cells).all()
    optional = name in ("Note", "Funnel") or _holds_intervals(name)
    return not optional or any(cell not in ("", "–") for cell in cells)


def framed(columns: Mapping[str, Any], order: list[int] | Ints | None = None) -> pd.DataFrame:
    """Build a frame with its rows in `order`, leaving out empty notes, intervals and p-values."""
    frame = pd.DataFrame(
        {name: cells for name, cells in columns.items() if _says_something(name, cells)}
    )
    return frame if order is None else frame.iloc[order].reset_index(drop=True)


def rank_spans(limits: tuple[Floats, Floats]) -> dict[str, list[str]]:
    """Make a column of the ranks' confidence intervals, unless there are under three groups."""
    first, last = limits
    if len(first) < 3:  # a rank would say no more than a ratio
        return {}
    return {"Rank's CI": list(map(_rank_span, first.tolist(), last.tolist()))}


def _rank_span(first: float, last: float) -> str:
    if math.isnan(first):
        return "–"
    return f"{first:,.0f} to {last:,.0f}" if first < last else f"{first:,.0f}"


def rates_table(rates: Rates, with_risk: bool = False) -> Display:
    """Tabulate crude and adjusted rates, highest first, with the cumulative risk if asked."""
    decimals, level = common_decimals(rates.crude, rates.adjusted), rates.settings.level
    events = rates.subject.events.capitalize()
    columns: dict[str, Any] = {
        "Group": rates.labels,
        events: rates.events,
        "Population": rates.population,
        "Crude rate": rates.crude,
        "Adjusted rate": rates.adjusted,
        f"{level} CI": spans(*rates.limits, decimals),
    }
    if (~rates.is_whole).sum() > 1:
        columns |= {"Crude rank": rates.crude_ranks, "Adjusted rank": rates.ranks}
        columns |= rank_spans(rates.rank_limits)
    if with_risk:
        risk, lower, upper = (100 * values for values in risk_to_74(rates).values())
        columns |= {"Risk by 75 (%)": risk, f"Its {level} CI": spans(lower, upper, 2)}
    styles: dict[str, Format] = {
        events: count,
        "Population": 0,
        "Crude rate": decimals,
        "Adjusted rate": decimals,
        "Crude rank": 0,
        "Adjusted rank": 0,
        "Risk by 75 (%)": 2,
    }
    return Display(
        f"Crude and adjusted {rates.rate_name}",
        framed({**columns, "Note": rates.remarks}, highest_first(rates.adjusted, rates.is_whole)),
        styles,
    )


def comparison_table(comparison: Comparison) -> Display:
    """Tabulate each group's rate ratio and rate difference against its baseline."""
    rates, ratio, difference = comparison.rates, comparison.ratio, comparison.difference
    decimals, level = common_decimals(rates.adjusted), rates.settings.level
    columns = {
        "Group": [rates.labels[index] for index in comparison.groups],
        "Crude ratio": comparison.crude_ratio,
        "Adjusted ratio": ratio.estimate,
        f"Ratio's {level} CI": spans(ratio.lower, ratio.upper, None),
        "Ratio's p": ratio.p_value,
        "Difference": difference.estimate,
        f"Difference's {level} CI": spans(difference.lower, difference.upper, decimals),
        "Difference's p": difference.p_value,
        "Finding": comparison.findings,
    }
    if comparison.marked:
        columns["Position"] = comparison.positions
    is_baseline = comparison.groups == comparison.baselines
    order = [row for row in np.argsort(-ratio.estimate) if not is_baseline[row]]
    styles: dict[str, Format] = {
        "Crude ratio": formats.ratio,
        "Adjusted ratio": formats.ratio,
        "Difference": decimals,
        "Ratio's p": formats.p_value,
        "Difference's p": formats.p_value,
    }
    title = f"Ratios and differences in the {rates.rate_name}"
    return Display(title, framed(columns, order), styles)


def working_table(rates: Rates, group: int) -> Display:
    """Show the direct method as it is done by hand, with a last row of totals."""
    by_age = age_specific(rates, [group])
    decimals = common_decimals(rates.adjusted[[group]]) + 2
    lower = np.append(by_age["lower"], rates.crude_limits[0][group])
    upper = np.append(by_age["upper"], rates.crude_limits[1][group])
    rate_heading = f"Rate {rates.settings.unit}"
    columns = {
        "Age": [*by_age["age"], "Total"],
        "Events": [*by_age["events"], by_age["events"].sum(skipna=False)],
        "Population": [*by_age["population"], rates.population[group]],
        rate_heading: [*by_age["rate"], rates.crude[group]],
        f"{rates.settings.level} interval": spans(lower, upper, decimals - 1),
        "Standard's weight": [*by_age["weight"], 1],
        "Rate × weight": [*by_age["contribution"], rates.adjusted[group]],
    }
    styles: dict[str, Format] = {
        "Events": count,
        "Population": count,
        rate_heading: decimals - 1,
        "Standard's weight": 5,
        "Rate × weight": decimals,
    }
    return Display(f"Working for {rates.labels[group]}", framed(columns), styles)


def by_age_tables(rates: Rates, highlighted: Sequence[int]) -> list[Display]:
    """Tabulate age-specific rates: every group's if they fit on a few pages, or the highlighted."""
    if len(rates.labels) <= _MOST_GROUPS_BY_AGE:
        groups = list(range(len(rates.labels)))
    else:
        groups = list(highlighted)
    title = f"Age-specific rates {rates.settings.unit}"
    if len(groups) != len(rates.labels):
        title += ", for the highlighted groups"
    decimals = common_decimals(rates.age_specific[groups].ravel())
    tables = []
    for start in range(0, len(groups), _GROUPS_ACROSS):
        columns: dict[str, Any] = {
            "Age": rates.strata.names,
            "Standard's weight": rates.strata.weights,
        }
        styles: dict[str, Format] = {"Standard's weight": 4}
        for group in groups[start : start + _GROUPS_ACROSS]:
            heading = f"{rates.labels[group]} "  # the space keeps a group from being named Age
            columns[heading] = rates.age_specific[group]
            styles[heading] = decimals
        tables.append(Display(title, framed(columns), styles))
    return tables
