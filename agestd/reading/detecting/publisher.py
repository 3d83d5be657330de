"""The standard that a file's publisher uses, which its readers will expect."""

import re
from collections.abc import Iterable

_SIGNS = {
    (
        "CDC WONDER",
        "us2000",
    ): r"wonder\.cdc\.gov|CDC WONDER|Age Groups? Code|Year Ages Code|Query Parameters",
    ("SEER", "us2000"): r"\bSEER\b|[Aa]ge.recode",
    (
        "Eurostat",
        "esp2013",
    ): r"(?i:eurostat)|\bESTAT\b|geo\\(TIME_PERIOD|time)|\b(demo|hlth)_[a-z_0-9]{4,}|\bY_LT[15]\b",
}


def publisher_of(texts: Iterable[str]) -> tuple[str, str] | None:
    """Its name and its standard's id, if the texts point to just one standard."""
    text = "\n".join(texts)
    found = [publisher for publisher, sign in _SIGNS.items() if re.search(sign, text)]
    return found[0] if len({standard for _, standard in found}) == 1 else None
