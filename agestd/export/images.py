"""Charts as SVG and PNG."""

import re
import zlib
from functools import cache

from agestd.charts.picture import Picture
from agestd.errors import listing
from agestd.export.renderer import convert

_PNG_SCALE = 2
_LAST_LATIN_LETTER = "\u024f"
_MOST_LETTERS_CHECKED = 60
# A letter with no font is drawn like one of these: a blank, or a character that no font has.
_NOT_LETTERS = (" ", "\U0010fffd")


def to_svg(chart: Picture, titled: bool = True) -> str:
    """Draw a chart as SVG that can stand in a page beside others."""
    svg = convert("vegalite_to_svg", chart.to_spec(titled=titled), allowed_base_urls=[])
    # Vega numbers its clips from 1 in each chart, and a report holds many charts.
    prefix = f"c{zlib.crc32(svg):x}"
    return re.sub(r'(<clipPath id="|clip-path="url\(#)', rf"\g<1>{prefix}", svg.decode())


def to_png(chart: Picture) -> bytes:
    """Draw a chart as PNG, at twice its size on screen."""
    return convert("vegalite_to_png", chart.to_spec(), scale=_PNG_SCALE, allowed_base_urls=[])


def file_stem(chart: Picture) -> str:
    """Make a file name, without its suffix, from a chart's title."""
    return re.sub(r"\W+", "_", chart.title).strip("_").lower()[:60] or "chart"


def font_warning(chart: Picture) -> str | None:
    """Warn if this computer has no font for some of the chart's letters, or return None."""
    characters = dict.fromkeys(chart.text)
    unusual = [letter for letter in characters if letter > _LAST_LATIN_LETTER and letter.isalpha()]
    lacking = [letter for letter in unusual[:_MOST_LETTERS_CHECKED] if _has_no_font(letter)]
    if not lacking:
        return None
    return (
        f"This computer has no font for {listing(lacking, 3)}, so the PNG shows boxes or gaps in "
        "their place. Save the SVG instead, or install a font such as Noto Sans."
    )


def _has_no_font(letter: str) -> bool:
    return any(_png_of(letter) == _png_of(other) for other in _NOT_LETTERS)


@cache
def _png_of(character: str) -> bytes:
    return convert(
        "svg_to_png",
        '<svg xmlns="http://www.w3.org/2000/svg" width="24" height="24">'
        f'<text y="18" font-size="18" font-family="sans-serif">{character}</text></svg>',
    )
