"""Tell which agency a file comes from, by the text in it."""

import re
from collections.abc import Iterable

from agestd.reading.agencies.profiles import agencies


def publisher_of(texts: Iterable[str], layouts: Iterable[str] = ()) -> tuple[str, str] | None:
    """An agency's name and its standard's id, if the file points to just one standard.

    `layouts` names those by which the file was read. They count for more than any text.
    """
    text, used = "\n".join(texts), set(layouts)
    found = [each for each in agencies() if used & {layout.name for layout in each.layouts}]
    if not found:
        found = [each for each in agencies() if any(re.search(sign, text) for sign in each.signs)]
    found = [agency for agency in found if agency.standard]
    if len({agency.standard for agency in found}) != 1:
        return None
    return found[0].name, found[0].standard


def source_named_in(text: str) -> str | None:
    """The source to cite for the first agency that the lines around a table mention."""
    for agency in agencies():
        if any(re.search(mention, text) for mention in agency.mentions):
            return agency.source or agency.name
    return None
