"""Guided views of the world. Each is a link to the Explore page."""

from typing import NamedTuple


class Tour(NamedTuple):
    """A view of the world worth opening."""

    title: str
    prompt: str  # what to look at or try there
    settings: dict[str, str]  # as they stand in the page's address


_WORLD = {"data": "world", "where.year": "2020", "standard": "who2000"}
STANDARD_DECIDES = _WORLD | {"a": "South Africa", "b": "Egypt", "standard": "segi"}
TOURS = {
    "japan": Tour(
        "Japan is old, not unhealthy",
        "Japan's crude rate is among the highest. Now pick a standard.",
        _WORLD | {"a": "Japan", "b": "India", "crude": "1"},
    ),
    "qatar": Tour(
        "The Gulf is young",
        "Qatar's crude rate is a fraction of Italy's. See what is left once they have the same "
        "ages.",
        _WORLD | {"a": "Qatar", "b": "Italy", "crude": "1"},
    ),
    "paradox": Tour(
        "Paradoxes for the United States",
        "The bright places look better on the crude rate, and do worse at every age.",
        _WORLD | {"a": "United States", "b": "Mexico", "crude": "1", "explore.paradox": "1"},
    ),
    "progress": Tour(
        "Seventy years of progress",
        "Press Play. Then do it again with crude rates, in which ageing hides much of the fall.",
        _WORLD | {"a": "South Korea", "b": "Germany", "where.year": "1950"},
    ),
    "standard": Tour(
        "Where the standard decides",
        "Under Segi's young standard South Africa is above Egypt. Now pick European.",
        STANDARD_DECIDES,
    ),
}
