"""Find the title, the people, the period and the source in the lines around a table."""

import re
from collections.abc import Iterable, Sequence

from agestd.model.words import sexes_of
from agestd.reading.agencies.naming import source_named_in
from agestd.reading.subject.outcome import in_title

_SOURCE_LINE = re.compile(
    r"\W*(?:data sources?|sources? of data|sources?|fu?e?nte|fonte|quelle|bron|kilde|källa|lähde)"
    r"(?:\s*:\s*|\s+(?=[A-Z]))(.{3,})",
    re.IGNORECASE,
)
# These lines are about the download, and not about the data.
_HOUSEKEEPING = re.compile(
    r"(?i)©|copyright|last (update|modified)|updated|extracted|release|published|generated|download"
    r"|\bstand:|estratti|query date|accessed|^(table|tabelle|genesis-tabelle)\W+[\d\W]+(\(.*)?$"
)
_YEAR = r"(?<![\d/.-])(?:19|20)\d\d"
_PERIOD = re.compile(rf"{_YEAR}(?:(?:\s?[-–/]\s?| to )(?:\d\d){{1,2}})?(?![\d/-])")
_STANDARD = re.compile(r"(?i)[^,;]*\b(standard|std|ESP|ICD)\b[^,;]*")
_PLACE = re.compile(r"\bin ((?:the )?[A-Z][\w'’-]+(?: (?:and |of )?[A-Z][\w'’-]+)*)")
# A word that is a clause by itself, or all that follows "in" or the like, as in "…, women, 2019".
_WORD_ALONE = re.compile(
    r"(?:^|[,;:(] ?|\b(?:in|among|for) )([^\W\d_]{3,})(?=$|[,;:)]| (?:\d|aged|in|by|deaths)\b| \d)"
)
_MOST_WORDS_OF_A_CREDIT = 8
_NOT_PLACES = re.compile(r"(?i)thousand|million|year|hospital|percent|number|icd")
_MOST_CHARACTERS = 160


def about_the_data(lines: Iterable[str]) -> list[str]:
    """The lines that are neither a source nor housekeeping, such as the date of the download."""
    return [line for line in lines if not (_HOUSEKEEPING.search(line) or _SOURCE_LINE.match(line))]


def title_in(lines: Sequence[str]) -> str | None:
    """The first line that says what was counted."""
    for line in lines:
        if in_title(line).outcome:
            without_number = re.sub(r"(?i)^(table|figure) [\w.]+\s*[:.–-]\s*", "", line)
            return shortened(re.sub(r"( \d)+$|\s*\[.*\]$|,$", "", without_number))
    return None


def period_in(texts: Iterable[str]) -> str | None:
    """The year or span of years, if the texts name exactly one."""
    periods = {period for text in texts for period in _PERIOD.findall(_STANDARD.sub("", text))}
    return periods.pop() if len(periods) == 1 else None


def people_in(title: str, with_sex: bool, with_place: bool) -> str | None:
    """One sex, and the place after "in", as far as they are wanted and the title names them."""
    parts = []
    named = sexes_of(re.findall(r"[^\W\d_]{3,}", title))
    alone = sexes_of(word for word in _WORD_ALONE.findall(title) if word.lower() != "man")
    if with_sex and alone and len(set(named.values())) == 1:
        parts.append(next(iter(alone)).lower())
    place = _PLACE.search(title)
    if with_place and place and not (_NOT_PLACES.search(place[1]) or sexes_of([place[1]])):
        parts.append(place[1])
    return " in ".join(parts) or None


def source_in(above: Sequence[str], below: Sequence[str]) -> str | None:
    """What a line of the form "Source: …" says, or else the agency that the lines name."""
    for line in (*above, *below):
        if found := _SOURCE_LINE.match(line):
            return shortened(found[1].rstrip(". "))
    credits = [line for line in below if _is_a_credit(line)]
    return source_named_in("\n".join([*above, *credits]))


def _is_a_credit(line: str) -> bool:
    """A footnote that is a whole sentence may name an agency only in passing."""
    return len(line.split()) <= _MOST_WORDS_OF_A_CREDIT or _HOUSEKEEPING.search(line) is not None


def shortened(text: str) -> str:
    if len(text) <= _MOST_CHARACTERS:
        return text
    return text[:_MOST_CHARACTERS].rsplit(" ", 1)[0] + "…"
