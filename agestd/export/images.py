"""Charts as SVG and PNG."""

import re
import zlib
from functools import cache

from agestd.charts.picture import Picture
from agestd.errors import listing
from agestd.export.renderer import convert

_PNG_SCALE = 2
_MOST_LETTERS, _NO_LETTERS = 60, " \U0010fffd"  # no font has the last


def to_svg(chart: Picture, titled: bool = True) -> str:
    svg = convert("vegalite_to_svg", chart.to_spec(titled=titled), allowed_base_urls=[])
    # Vega numbers its clips from 1 in each chart, and a report holds many charts.
    own = f"c{zlib.crc32(svg):x}"
    return re.sub(r'(<clipPath id="|clip-path="url\(#)', rf"\g<1>{own}", svg.decode())


def to_png(chart: Picture) -> bytes:
    return convert("vegalite_to_png", chart.to_spec(), scale=_PNG_SCALE, allowed_base_urls=[])


def file_stem(chart: Picture) -> str:
    return re.sub(r"\W+", "_", chart.title).strip("_").lower()[:60] or "chart"


def font_warning(chart: Picture) -> str:
    """Empty unless this machine has no font for some of the chart's letters."""
    unusual = [char for char in dict.fromkeys(chart.text) if char > "\u024f" and char.isalpha()]
    lacking = [char for char in unusual[:_MOST_LETTERS] if _drawn(char) in map(_drawn, _NO_LETTERS)]
    return (
        f"This computer has no font for {listing(lacking, 3)}, so the PNG shows boxes or gaps in "
        "their place. Save the SVG instead, or install a font such as Noto Sans."
    ) * bool(lacking)


@cache
def _drawn(char: str) -> bytes:
    return convert(
        "svg_to_png",
        '<svg xmlns="http://www.w3.org/2000/svg" width="24" height="24">'
        f'<text y="18" font-size="18" font-family="sans-serif">{char}</text></svg>',
    )
