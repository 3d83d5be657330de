"""Tables laid out for reading, shared by the pages and the report."""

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
from agestd.model.arrays import Floats, Ints, rank_descending
from agestd.model.formats import common_decimals

_GROUPS_ACROSS, _MOST_GROUPS_BY_AGE = 7, 56
Format = int | Callable[[float], str]  # decimals, or a function


@dataclass(frozen=True, eq=False)
class Display:
    title: str
    frame: pd.DataFrame
    number_formats: Mapping[str, Format] = field(default_factory=dict)

    def texts(self, column: str) -> list[str]:
        style = self.number_formats.get(column)
        if style is None:
            return [str(cell) for cell in self.frame[column]]
        write = partial(formats.number, decimals=style) if isinstance(style, int) else style
        return [write(float(cell)) for cell in self.frame[column]]

    @cached_property
    def html(self) -> str:
        names = list(self.frame.columns)
        sides = [
            ' class="number"' if name in self.number_formats or "interval" in name else ""
            for name in names
        ]
        head = "".join(
            f'<th scope="col"{side}>{escape(name)}</th>'
            for name, side in zip(names, sides, strict=True)
        )
        rows = "".join(
            "<tr>"
            + "".join(
                f"<td{side}>{escape(cell)}</td>" for cell, side in zip(row, sides, strict=True)
            )
            + "</tr>"
            for row in zip(*map(self.texts, names), strict=True)
        )
        return f"<table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>"


def count(value: float) -> str:
    return "–" if np.isnan(value) else amount(value)


def spans(lower: Floats, upper: Floats, decimals: int | None) -> list[str]:
    """Intervals to so many decimals, or with None as ratios."""
    write = formats.ratio_span if decimals is None else partial(formats.span, decimals=decimals)
    return list(map(write, lower.tolist(), upper.tolist()))


def _says_something(name: str, cells: Any) -> bool:
    if name == "p" or name.endswith("'s p"):
        return not np.isnan(cells).all()
    optional = name in ("Note", "Funnel") or name.endswith(" interval")
    return not optional or any(cell not in ("", "–") for cell in cells)


def framed(columns: Mapping[str, Any], order: list[int] | Ints | None = None) -> pd.DataFrame:
    """Without the columns of notes, intervals or p-values that have nothing in them."""
    frame = pd.DataFrame(
        {name: cells for name, cells in columns.items() if _says_something(name, cells)}
    )
    return frame if order is None else frame.iloc[order].reset_index(drop=True)


def rank_spans(limits: tuple[Floats, Floats]) -> dict[str, list[str]]:
    """A column, where there are enough groups for a rank to say more than a ratio."""
    if len(limits[0]) < 3:
        return {}
    ends = zip(limits[0].tolist(), limits[1].tolist(), strict=True)
    return {
        "Rank's interval": [
            f"{a:,.0f}" + f" to {b:,.0f}" * (a < b) if a > 0 else "–" for a, b in ends
        ]
    }


def rates_table(rates: Rates, with_risk: bool = False) -> Display:
    places, level = common_decimals(rates.crude, rates.adjusted), rates.settings.level
    rank = rank_descending(rates.adjusted)
    columns: dict[str, Any] = {
        "Group": rates.labels,
        "Events": rates.events,
        "Population": rates.population,
        "Crude rate": rates.crude,
        "Adjusted rate": rates.adjusted,
        f"{level} interval": spans(*rates.limits, places),
    }
    if len(rank) > 1:
        columns |= {"Crude rank": rank + rates.rank_changes, "Adjusted rank": rank}
        columns |= rank_spans(rates.rank_limits)
    if with_risk:
        risk, lower, upper = (100 * values for values in risk_to_74(rates).values())
        columns |= {"Risk by 75 (%)": risk, "Its interval": spans(lower, upper, 2)}
    styles: dict[str, Format] = {
        "Events": count,
        "Population": 0,
        "Crude rate": places,
        "Adjusted rate": places,
        "Crude rank": 0,
        "Adjusted rank": 0,
        "Risk by 75 (%)": 2,
    }
    return Display(
        "Crude and adjusted rates",
        framed({**columns, "Note": rates.remarks}, np.argsort(-rates.adjusted)),
        styles,
    )


def comparison_table(comparison: Comparison) -> Display:
    rates, ratio, difference = comparison.rates, comparison.ratio, comparison.difference
    places, level = common_decimals(rates.adjusted), rates.settings.level
    columns = {
        "Group": [rates.labels[index] for index in comparison.groups],
        "Crude ratio": comparison.crude_ratio,
        "Adjusted ratio": ratio.estimate,
        f"Ratio's {level} interval": spans(ratio.lower, ratio.upper, None),
        "Ratio's p": ratio.p_value,
        "Difference": difference.estimate,
        f"Difference's {level} interval": spans(difference.lower, difference.upper, places),
        "Difference's p": difference.p_value,
        "Finding": comparison.findings,
    } | ({"Position": comparison.positions} if comparison.marked else {})
    order = [
        i for i in np.argsort(-ratio.estimate) if comparison.groups[i] != comparison.baselines[i]
    ]
    styles: dict[str, Format] = {
        "Crude ratio": formats.ratio,
        "Adjusted ratio": formats.ratio,
        "Difference": places,
        "Ratio's p": formats.p_value,
        "Difference's p": formats.p_value,
    }
    return Display("Ratios and differences", framed(columns, order), styles)


def working_table(rates: Rates, group: int) -> Display:
    """The direct method as done by hand, with a last row of totals."""
    detail = age_specific(rates, [group])
    places = common_decimals(rates.adjusted[[group]]) + 2
    lower = np.append(detail["lower"], rates.crude_limits[0][group])
    upper = np.append(detail["upper"], rates.crude_limits[1][group])
    rate = f"Rate {rates.settings.unit}"
    columns = {
        "Age": [*detail["age"], "Total"],
        "Events": [*detail["events"], detail["events"].sum(skipna=False)],
        "Population": [*detail["population"], rates.population[group]],
        rate: [*detail["rate"], rates.crude[group]],
        f"{rates.settings.level} interval": spans(lower, upper, places - 1),
        "Standard's weight": [*detail["weight"], 1],
        "Rate × weight": [*detail["contribution"], rates.adjusted[group]],
    }
    styles: dict[str, Format] = {
        "Events": count,
        "Population": count,
        rate: places - 1,
        "Standard's weight": 5,
        "Rate × weight": places,
    }
    return Display(f"Working for {rates.labels[group]}", framed(columns), styles)


def by_age_tables(rates: Rates, highlighted: Sequence[int]) -> list[Display]:
    """Every group's rates by age if they fit on a few pages, otherwise the highlighted ones'."""
    groups = list(
        range(len(rates.labels)) if len(rates.labels) <= _MOST_GROUPS_BY_AGE else highlighted
    )
    places, tables = common_decimals(rates.specific[groups].ravel()), []
    title = f"Age-specific rates {rates.settings.unit}" + (
        "" if len(groups) == len(rates.labels) else ", for the highlighted groups"
    )
    for start in range(0, len(groups), _GROUPS_ACROSS):
        across = {
            f"{rates.labels[g]} ": rates.specific[g] for g in groups[start : start + _GROUPS_ACROSS]
        }  # the space keeps a group from being named Age
        styles: dict[str, Format] = {**dict.fromkeys(across, places), "Standard's weight": 4}
        tables.append(
            Display(
                title,
                framed(
                    {"Age": rates.strata.names, "Standard's weight": rates.strata.weights, **across}
                ),
                styles,
            )
        )
    return tables
