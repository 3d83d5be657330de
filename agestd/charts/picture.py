"""A picture is a kind of chart, with the data and parameters that fill it in."""

import json
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, wraps
from typing import Any, ParamSpec

import altair as alt
import numpy as np
from altair import LayerChart
from altair.utils.schemapi import debug_mode

from agestd.charts import GREY, INK

P = ParamSpec("P")
Columns = Mapping[str, Any]  # arrays of one length, or single values that stand for every row
Layers = Sequence[Any]
FONT_SIZE = 13
EM = alt.ExprRef("em")
# Any chart may use these. The live host sets them: the size of type, and whether it is in motion.
_SHARED_PARAMS = {"em": FONT_SIZE, "moving": False}
_UNSET_AXES = dict.fromkeys(
    f"{side}_{part}" for side in "xy" for part in ("domain", "title", "ticks", "names")
)
_TITLE_HEIGHT, _LINE_HEIGHT = (
    70,
    16,
)  # with one line of title and of subtitle; for each further line
_PIXELS_FOR_A_TITLE_LETTER, _PIXELS_FOR_A_SUBTITLE_LETTER = 9, 6.2


@dataclass(frozen=True, eq=False)
class Kind:
    """An Altair chart with no data in it, which many pictures share. `@kind` makes one."""

    name: str  # the browser compiles a chart again only if this changes
    chart: alt.LayerChart

    @cached_property
    def spec(self) -> dict[str, Any]:
        """The chart as a Vega-Lite specification."""
        return self.chart.to_dict(validate=False)

    @cached_property
    def derived(self) -> set[str]:
        """The names of the parameters that the chart works out for itself."""
        return {param["name"] for param in self.spec.get("params", ())}


def kind(layers: Callable[P, Layers]) -> Callable[P, Kind]:
    """Turn a function that returns layers into one that returns a `Kind`.

    The chart is built once for each set of arguments. Users' text must never be among them.
    """

    @cache
    @wraps(layers)
    def build(*args: P.args, **kwargs: P.kwargs) -> Kind:
        with debug_mode(False):  # which would check each piece against the schema; the tests do
            chart = _styled(alt.layer(*layers(*args, **kwargs)))
        return Kind(f"{layers.__module__}.{layers.__name__}{args}{kwargs}", chart)

    return build  # type: ignore[return-value]


def _styled(chart: Any) -> alt.LayerChart:
    """Give a chart the fonts, colours and margins that all charts share."""
    lettering = {"labelFontSize": EM, "labelColor": INK}
    return (
        chart.properties(
            autosize=alt.AutoSizeParams(type="fit", contains="padding"),
            padding={"left": 2, "top": 4, "right": 6, "bottom": 2},
        )
        # Saved charts are measured in one of these, and all three have the same widths.
        .configure(font="Arial, Helvetica, Liberation Sans, sans-serif")
        .configure_axis(
            **lettering, gridColor=GREY, gridOpacity=0.2, domain=False, ticks=False, labelPadding=6
        )
        .configure_legend(**lettering)
        .configure_text(fontSize=EM, color=INK, lineBreak="\n", lineHeight=alt.ExprRef("1.1 * em"))
        .configure_view(stroke=None)
        .configure_mark(aria=False)
    )


def json_ready(values: Any) -> Any:
    """Convert arrays to lists, with None for any number that is not finite."""
    if values is None or type(values) in (str, int, bool):
        return values
    if type(values) is list and values and type(values[0]) is str:
        return values
    array = np.asarray(values)
    if array.dtype.kind == "f":
        finite = np.isfinite(array)
        if not finite.all():
            array = np.where(finite, array.astype(object), None)  # type: ignore[call-overload]
    return array.tolist()


def joined(*tables: Columns) -> Columns:
    """Stack the rows of several tables that have the same columns, in the same order."""
    full = [np.broadcast_arrays(*map(np.atleast_1d, table.values())) for table in tables]
    return {name: np.concatenate(parts) for name, *parts in zip(tables[0], *full, strict=True)}


def rows_at(table: Columns, chosen: Any) -> dict[str, Any]:
    """Select rows by their positions or by a mask. Every column must have a value for each row."""
    return {name: np.asarray(cells)[chosen] for name, cells in table.items()}


def _as_lists(table: Columns) -> dict[str, list[Any]]:
    """Convert each column to a list, repeating a single value for every row."""
    converted = {name: json_ready(cells) for name, cells in table.items()}
    length = next((len(cells) for cells in converted.values() if isinstance(cells, list)), 1)
    return {
        name: cells if isinstance(cells, list) else [cells] * length
        for name, cells in converted.items()
    }


def _as_records(table: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


@dataclass(frozen=True, eq=False)
class Picture:
    """A chart with its words, data and parameters, ready to be shown or saved."""

    title: str
    subtitle: str  # unit, standard population and ages
    alt: str  # what a screen reader says in its place
    kind: Kind
    data: Mapping[str, Columns]  # tables, by the names that the kind's layers use
    params: Mapping[str, Any] = field(default_factory=dict)
    height: int = 300
    width: float = 1  # relative to other pictures beside it
    # What the data are about, and their source. A picture of no data sets its own, or "" for none.
    credit: str | None = None

    def credited(self, credit: str) -> "Picture":
        """The picture with this credit, unless it has one of its own."""
        return replace(self, credit=credit) if self.credit is None else self

    @cached_property
    def columns(self) -> dict[str, dict[str, list[Any]]]:
        """The tables, as lists that JSON can hold."""
        return {name: _as_lists(table) for name, table in self.data.items()}

    @cached_property
    def values(self) -> dict[str, Any]:
        """The parameters, as values that JSON can hold."""
        every = _UNSET_AXES | dict(self.params)
        return {
            name: json_ready(value)
            for name, value in every.items()
            if name not in self.kind.derived
        }

    def to_altair(self, width: int = 720, titled: bool = True) -> LayerChart:
        """Make an Altair chart that holds its own data."""
        chart = self.kind.chart.copy(deep=["params"])
        own = chart.params if isinstance(chart.params, list) else []
        chart.params = [*(alt.VariableParameter(**param) for param in self._params), *own]
        for name, value in self._properties(width, titled).items():
            chart[name] = value
        return chart

    def to_spec(self, width: int = 720, titled: bool = True) -> dict[str, Any]:
        """Give the same as `to_altair().to_dict()`, without going through every layer again."""
        spec = self.kind.spec | self._properties(width, titled)
        return spec | {"params": [*self._params, *spec.get("params", ())]}

    @property
    def _params(self) -> list[dict[str, Any]]:
        return [
            {"name": name, "value": value} for name, value in (_SHARED_PARAMS | self.values).items()
        ]

    def _properties(self, width: int, titled: bool) -> dict[str, Any]:
        """Give the top-level properties that make the kind into this picture."""
        properties = {
            "datasets": {name: _as_records(table) for name, table in self.columns.items()},
            "width": width,
            "height": self.height,
            "background": "white",
            "padding": 12 if titled else 8,
            "description": self.alt,
        }
        if titled:
            title = textwrap.wrap(self.title, int(width / _PIXELS_FOR_A_TITLE_LETTER))
            letters = int(width / _PIXELS_FOR_A_SUBTITLE_LETTER)
            subtitle = textwrap.wrap(self.subtitle, letters)
            subtitle += textwrap.wrap(self.credit or "", letters)
            further_lines = max(len(title) + len(subtitle) - 2, 0)
            properties["height"] = self.height + _TITLE_HEIGHT + further_lines * _LINE_HEIGHT
            properties["title"] = {
                "text": title if len(title) > 1 else self.title,
                "subtitle": subtitle if len(subtitle) > 1 else self.subtitle,
                "anchor": "start",
                "offset": 14,
                "fontSize": 16,
            }
        return properties

    @property
    def text(self) -> str:
        """All the text that the picture might show, for checking against the fonts."""
        return json.dumps(
            [self.title, self.subtitle, self.credit, self.columns, self.values], ensure_ascii=False
        )
