"""Read a heading to its end for anything that could change its numbers.

Each phrase that is understood is taken out. What is left either describes the column or is a doubt.
"""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from agestd.model.words import CAMEL_CASE, column_kind, fold, plain, sexes_of
from agestd.reading.labels import vocabulary

_MULTIPLES = {
    10.0: r"tens?",
    1e2: r"hundreds?|hundert|cien(?:tos)?|centenas|centaines|centinaia|cento|cem|honderd|hundre[dt]e?",
    1e3: r"thousands?|thous|thou|ths|thsd|k|tausend|tsd|mille|milliers?|miles|mil|milhares|mila"
    r"|migliaia|duizend(?:en|tallen)?|dzd|tusen(?:tal)?|tusind(?:er)?|tuhat(?:ta)?|þusund(?:um)?"
    r"|tys|tysiacach|tis|тыс(?:яч[аи]?)?|千|천|ribu",
    1e4: r"万|萬|만",
    1e5: r"lakhs?|lacs?|centomila|honderdduizend|hunderttausend|十万",
    1e6: r"millions?|mn|mln|mio|mill|millon(?:es)?|milhao|milhoes|millionen|milion[ei]|miljoen(?:en)?"
    r"|millioner|miljoner|miljoonaa?|млн|百万|juta|milyon",
    1e7: r"crores?",
    1e9: r"billions?|bn",
}
_WORD = "(?:" + "|".join(map(fold, _MULTIPLES.values())) + r")(?![a-zа-я])"
_POWER = r"10\s*(?:\^|\*\*)\s*[-−]?\d|10⁻?[²³⁴⁵⁶⁷⁸⁹]|1(?:\.0)?e\+?0?\d"
_DIGITS = r"\d{1,3}(?:,\d\d)*(?:[ ,.'’]\d{3})+(?!\d)|\d+"
_AMOUNT = (
    rf"(?:(?:{_POWER}|{_DIGITS})(?:\s*(?:{_WORD}|m\b))*|(?:(?:one|a|un|een)[ -])?{_WORD}"
    rf"(?:[ -](?:of )?{_WORD})*)"
)
TIMES = {
    1.0: r"years?|yrs?|y|annum|a|anos?|ans?|annees?|jahre?n?|ann[oi]|jaar|jaren|ar",
    1 / 4: r"quarters?|trimestres?",
    1
    / 12: r"months?|mos?|mths?|mes|meses|mois|monate?n?|mes[ei]|maand(?:en)?|maned(?:er)?|manader",
    7 / 365.25: r"weeks?|wks?|semanas?|semaines?|wochen?|settiman[ae]|weken|uger|uker|veckor",
    1 / 365.25: r"days?|dias?|jours?|tage?n?|giorn[oi]|dag(?:en|e|er|ar)?",
    1 / 8766: r"hours?|hrs?|horas?|heures?|stunden?",
}
TIME = "(?:" + "|".join(TIMES.values()) + r")(?![a-z])"
_LONG_TIME = rf"(?![ay]\b){TIME}"
_EVERY = {"annual": 1.0, "yearly": 1.0, "quarterly": 1 / 4, "monthly": 1 / 12}
_EVERY |= {"weekly": 7 / 365.25, "daily": 1 / 365.25}
_NUMBER_WORDS = ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
_PER = (
    r"(?:\b(?:per|por|pour|je|pro|pr\.?|par|auf|na|на|op|ogni|cada|out of|in every)(?![a-z])|/|每)"
)
_IN = r"(?:\b(?:in|en|em|i|w|в|dalam|units?|unidad(?:es)?|unite|einheit|scale)\b(?: of)?\s*:?|单位:?|単位:?)"
_WHOM = (
    rf"(?:\s*(?:of |de |of the )?(?:{vocabulary.ROLE_WORDS['population']}|{vocabulary.PERSON}|people"
    r"|hab|ab|inh|inw|ew|indb|innb|inv|live births|births|人)\b\.?)*"
)
_CHANGED = re.compile(
    r"\b(log|ln|log ?10|log ?2|sqrt|squared?|index(ed)?|change|growth|diff(erence)?|ratio|density"
    r"|scaled|rescaled|normali[sz]ed|multiplied|divided|times|half|halved|doubled?|dozens?|scores?"
    r"|rank|fold)\b"
)
_SUM = re.compile(r"\bcum(ul\w*)?\b|\brunning\b|\bytd\b")


class Said(NamedTuple):
    rest: str  # the text without the phrases that were understood
    scale: float | None = None  # the 1,000 of "thousands"
    per: float | None = None  # the 1,000 of "per thousand"
    percent: bool = False
    person_time: float | None = None  # its unit, in years
    every: float | None = None  # the years in "per month" or "annual"
    time: float | None = None  # a bare unit of time, as in "(months)"
    years: float | None = None  # the 5 of "over 5 years" or "2015-2019"
    averaged: bool = False
    cumulative: bool = False
    doubt: str = ""  # what looks like a unit and was not understood
    maybe: str = ""  # what could be a unit, or a name

    @property
    def has_unit(self) -> bool:
        return bool(self.scale or self.per or self.percent or self.person_time)


def merged(cells: Iterable[Said]) -> Said:
    """A heading of several rows. The lowest says most."""
    parts = list(cells)[::-1] or [Said("")]
    said = Said(*(next((v for v in values if v), values[0]) for values in zip(*parts, strict=True)))
    if len({part.scale for part in parts} - {None}) > 1:
        return said._replace(doubt="two units")
    return said


class Text:
    """Text beside its folded form, letter for letter, from which phrases can be taken."""

    def __init__(self, text: str) -> None:
        text = unicodedata.normalize("NFC", text[:400])
        text = re.sub(
            r"(?<=[a-zA-Z]{3})(?=10{2,})|(?<=[a-z]{4})(?=per10)", " ", CAMEL_CASE.sub(" ", text)
        )
        self.typed = re.sub(r"(?<!\d)_|_(?!\d)|[\s\u202f]", " ", text)
        self.folded = "".join(
            char if char in "²³⁴⁵⁶⁷⁸⁹⁻" or len(low := fold(char)) != 1 else low
            for char in self.typed
        ).replace("_", " ")
        self.changed = False

    def take(self, pattern: str) -> Iterator[re.Match[str]]:
        for found in list(re.finditer(pattern, self.folded)):
            yield found
            self.blank(*found.span())

    def blank(self, start: int, end: int) -> None:
        gap, self.changed = " " * (end - start), True
        self.typed = self.typed[:start] + gap + self.typed[end:]
        self.folded = self.folded[:start] + gap + self.folded[end:]

    def as_typed(self, found: re.Match[str], group: int = 0) -> str:
        return self.typed[found.start(group) : found.end(group)].strip()


def amount_of(text: str) -> float:
    text = text.replace("−", "-").strip()
    if power := re.match(_POWER, text):
        return 10.0 ** int(unicodedata.normalize("NFKC", power[0][-1])) * _words(
            text[power.end() :]
        )
    digits = re.match(_DIGITS, text)
    if digits is None:
        return _words(text)
    return float(re.sub(r"\D", "", digits[0])) * _words(text[digits.end() :])


def _words(text: str) -> float:
    return math.prod(
        next((size for size, words in _MULTIPLES.items() if re.fullmatch(fold(words), word)), 1e6)
        for word in re.findall(rf"{_WORD}|\bm\b", text)
    )


def years_in_unit(word: str) -> float:
    return next(years for years, words in TIMES.items() if re.fullmatch(words, word))


def _is_round(amount: float) -> bool:
    return amount >= 10 and math.log10(amount).is_integer()


def take_person_time(text: Text) -> float | None:
    unit = None
    for found in text.take(
        rf"\b(?:{vocabulary.PERSON}|bed|p(?=[ -]?(?:mo|days)))s?[ -]*({TIME})"
        rf"|\b({_LONG_TIME})[ -](?:at risk|of (?:follow.?up|observation|exposure)|observed|persona)"
    ):
        unit = years_in_unit(found[1] or found[2])
    return unit


def take_rate(text: Text) -> float | None:
    per: float | None = None
    patterns = (
        rf"{_PER}\s*(?:cada |every |each )?({_AMOUNT})(?![\d])",
        rf"(?:\bx|×)\s*({_AMOUNT})(?=\s*(?:hab|ab\b|inh|resid))",
        r"(?:\bx|×|\*)?\s*(10\s*\^\s*[-−]\d|10⁻[²³⁴⁵⁶])",
        r"\bp(10+k?)\b",
    )
    for pattern in patterns:
        for found in list(re.finditer(pattern + _WHOM, text.folded)):
            amount = amount_of(found[1])
            in_date = found[0].startswith("/") and text.folded[: found.start()][-1:].isdigit()
            if _is_round(amount) and not in_date:
                per = amount
                text.blank(*found.span())
    for pattern, base in (
        (rf"{_PER}\s*(?:1 )?(?:capita|person|head|inhabitant|individual|population|pop)\b", 1.0),
        (r"‰|\bpro ?mille?\b|\bpermille\b", 1e3),
        (r"‱", 1e4),
    ):
        for _ in text.take(pattern):
            per = base
    return per


def take_scales(text: Text, prose: bool = False) -> Iterator[tuple[float, int]]:
    """Each multiple, with where it stood. In prose a number alone is a quantity, not a unit."""
    whom = r"(?:\s*(?:of )?(?:people|persons?|personen|personas|personer|pers|per$|人|명|чел\w*)\b\.?)?"
    ends = r"(?=\.?\s*(?:$|[)\],;:.]|\(|(?:of|de|di)\b|-\s))"
    follows = rf"(?=\s+(?:{'|'.join(vocabulary.ROLE_WORDS[r] for r in ('events', 'population'))})\b"
    follows += r"\W*$)" if prose else ")"
    zeros = r"['’‘`]0{2,6}(?: ?000)?['’]?s?|(?<![\d,.'’ ]\d)(?<![\d,.])(?<!\d )0{2,6}['’]?s|(?<=[(\[])0{3,6}(?=[)\]])"
    patterns = [
        rf"(?:{_IN}\s*)?(?<!\d)(?P<zeros>{zeros})(?![\w]){whom}",
        rf"(?:(?<![a-z])x|×|\*(?=\s*1))\s*(?P<amount>{_AMOUNT})(?:['’]?s\b)?{whom}",
        rf"(?:{_IN}|(?<=[(\[])|^)\s*(?P<amount>{_AMOUNT})(?:['’]?s\b)?{whom}(?:{ends}|{follows})",
        rf"(?<![\d.,])\b(?P<amount>(?:{_DIGITS}))['’]?s\b{whom}",
        rf"(?<=,)\s+(?P<amount>{_AMOUNT}){whom}{ends}",
        r"(?<![\d.,] )\b(?P<amount>(?:(?:ten|hundred)s of )?(?:thousands|millions|milliers|migliaia))"
        rf"(?:(?! of){whom}{ends}|(?: of){follows})",
    ]
    if not prose:
        patterns += [
            rf"(?<![\w.,/-])(?<!standard )(?!\d+\b(?! ?{_WORD}))(?P<amount>{_AMOUNT}){whom}"
            rf"(?:{ends}|{follows}|(?=\s+\d{{4}}))",
            rf"(?:(?<=pop )|(?<=population ))(?P<amount>{_AMOUNT}){whom}{ends}",
            r"(?P<amount>百万|十万|万|萬|千|천)[人명]",
        ]
    for pattern in patterns:
        for found in list(re.finditer(pattern, text.folded)):
            nought = found.groupdict().get("zeros")
            amount = 10.0 ** nought.count("0") if nought else amount_of(found["amount"])
            bare = not nought and re.fullmatch(
                r"[(\[ ,]*(10|100|k|tens?|hundred)", found[0].strip()
            )
            if _is_round(amount) and not bare:
                text.blank(*found.span())
                yield amount, found.start()


def span_in(text: str) -> float | None:
    """The years that "2019-2021", "over five years" or "18 months" cover. Ages are not spans."""
    text = fold(text.replace("_", " ") if not re.search(r"\d_\d", text) else text)
    between = r"\s*(?:[-–—_]|to|through|a|al|bis|t/m|tot en met|til|till)\s*"
    year = r"(?<![\d./-])((?:19|20)\d\d)"
    if found := re.search(rf"{year}{between}((?:19|20)?\d\d)(?![\d/-]|\.\d)", text):
        years = (int(found[2]) - int(found[1])) % 100 + 1
        is_month = len(found[2]) == 2 and int(found[2]) <= 12 and years > 12
        return None if is_month else years
    if listed := re.search(rf"{year}(?:\s*(?:,|\+|&|and)\s*(?:19|20)\d\d)+", text):
        return len(set(re.findall(r"\d{4}", listed[0])))
    if re.search(r"\b(over|in|per|during) (a|the|one) decade", text):
        return 10
    number = rf"(?<![\d<>=≥≤+–.-])\b(\d{{1,3}}(?:\.\d)?|{'|'.join(_NUMBER_WORDS)})"
    for found in re.finditer(rf"{number}[ -]?({_LONG_TIME}|y\b)", text):
        before, after = text[: found.start()], text[found.end() :]
        of_age = re.search(
            r"(aged?s?|under|than|below|above|\d (to|and)|[-–<>]) *$", before
        ) or re.match(r"[ -]*(\+|and|or|of age|olds?|age|bands?|groups?|intervals?|classes)", after)
        count: float = _NUMBER_WORDS.index(found[1]) + 1 if found[1].isalpha() else float(found[1])
        if not of_age and (length := count * years_in_unit(found[2])) <= 30:
            return length or None
    return None


def is_averaged(text: str) -> bool:
    pattern = (
        r"\b(average[ds]?|avg|mean|annuali[sz]ed|moyen\w*|promedio|medi[ao]|\w*durchschnitt\w*"
    )
    return re.search(pattern + r"|gemiddeld\w*|gen+[eo]msnit+\w*)\b", plain(text)) is not None


def read_units(heading: str, letters: bool = True) -> Said:
    """With `letters`, a closing k or m is a multiple rather than a group's name."""
    if re.fullmatch(r"[a-z]+|[A-Z][a-z]*", heading) and heading.lower() in _PLAIN:
        return Said(heading)
    text, doubts = Text(heading), []
    per = take_rate_keeping_time(text)
    person_time = take_person_time(text)
    every = None
    for found in text.take(rf"{_PER}\s*({TIME})|\b(?:a|each|every) ({_LONG_TIME})|\bp\.\s?a\b\.?"):
        every = years_in_unit(found[1] or found[2] or "y")
    for found in text.take(rf"\b({'|'.join(_EVERY)})\b"):
        every = _EVERY[found[1]]
    doubts += [text.as_typed(found) for found in text.take(r"\d+(\.\d+)? ?(%|percent)[^)\]]*")]
    percent = bool(list(text.take(r"(\bin )?%|\bper ?cent\b")))
    english = re.search(r"\b(pop|population|deaths|cases|people)\b", text.folded)
    if english:  # a thousand in Spanish and Portuguese, a million in English
        doubts += [text.as_typed(found) for found in text.take(r"(?<!\d )(?<!\d)\bmils?\b")]
    scales = [amount for amount, _ in take_scales(text)]
    letter = r"(?:[(\[]\s*(?:in )?|,\s*|\bin |(?<=\w) )([km])\s*[)\]]?\s*$|[(\[]([km])[)\]]"
    for found in text.take(letter) if letters else ():
        scales.append(1e3 if (found[1] or found[2]) == "k" else 1e6)
    if re.fullmatch(
        r"(Pop|Death)(Male|Female|Total)", heading
    ):  # the UN's World Population Prospects
        scales.append(1e3)
    if len(set(scales)) > 1:
        doubts.append(heading)
    time = None
    for found in text.take(
        rf"(?:[(\[,]|{_IN}|^(?=\w+$)|(?<=[a-z]) (?=\w+$))\s*(?:completed )?({_LONG_TIME})\s*(?:[)\]]|$)"
    ):
        time = years_in_unit(found[1])
    if time == 1 or (
        time and not re.search(r"\w", text.folded)
    ):  # "Person years", or a bare "Month"
        text = (
            text
            if text.changed and (per or scales or percent or person_time or every)
            else Text(heading)
        )
    leftover, maybe = _leftovers(text)
    rest = re.sub(r"[(\[][\s,;:/.-]*[)\]]|[(\[]\s*$", " ", text.typed)
    return Said(
        " ".join(rest.split()).strip(" ,;:/") if text.changed else heading,
        scales[0] if scales else None,
        per,
        percent,
        person_time,
        every,
        time,
        span_in(heading),
        is_averaged(heading),
        _SUM.search(text.folded) is not None,
        next(iter([*doubts, leftover])),
        maybe,
    )


def take_rate_keeping_time(text: Text) -> float | None:
    """ "per 1,000 person-months" is a rate, but its unit of time is still to be read."""
    kept = re.search(rf"\b(?:{vocabulary.PERSON})s?[ -]*{_LONG_TIME}", text.folded)
    per = take_rate(text)
    if per and kept:
        start, end = kept.span()
        text.folded = text.folded[:start] + kept[0] + text.folded[end:]
    return per


def describes(word: str) -> bool:
    word = fold(word)
    known = (vocabulary.DESCRIBING, vocabulary.CAUSES, vocabulary.PEOPLE)
    return (
        any(pattern.fullmatch(word) for pattern in (*known, *vocabulary.ROLE_PATTERNS.values()))
        or column_kind(word) is not None
        or bool(sexes_of([word]))
        or re.fullmatch(r"[a-z]\d+(\.\d+)?", word) is not None  # an ICD code or a quarter
    )


def _leftovers(text: Text) -> tuple[str, str]:
    """What stands where a unit would: first what is shaped like one, then what merely could be."""
    for found in re.finditer(r"\bper\s+([^\s)\],]+)|(?<!\d)/\s*([^\s)\],]+)", text.folded):
        word = found[1] or found[2]
        if word[0].isdigit() or not (describes(word) or re.fullmatch(vocabulary.AGE, word)):
            return text.as_typed(found), ""
    odd = (
        r"(?:(?<![a-z])x|×|÷|\*)\s*\d[\d.,]*|(?<![\w.])10{2,}(?![\d])(?! ?(\+|-|–|y|an|j))|\d ?\^ ?\d+|\b\d+e\d\b"
        rf"|(?<![\w.,])(?:{_DIGITS})\s*{_WORD}|(?<![\d/])1/10+\b|[(\[]0?\.\d+[)\]]"
    )
    if changed := _CHANGED.search(text.folded) or re.search(odd, text.folded):
        return text.as_typed(changed), ""
    maybe = ""
    places = r"[(\[]([^()\[\]]*)[)\]]|\b(?:in|en|em|x)\s+([^()\[\]]+)$|,\s*([^,]+)$"
    last = re.search(r"(?<=\S) +([^\s()\[\]]+) *$", text.folded)
    for found in (*re.finditer(places, text.folded), *filter(None, [last])):
        place = found.lastindex or 1
        words = re.findall(r"[^\W_]+(?:\.\d+)?", text.as_typed(found, place))
        unknown = [word for word in words if not describes(word)]
        if not unknown or (len(words) == 1 and len(words[0]) == 1):
            continue
        word = unknown[-1]
        marked = place == 2 or (words[0].lower() in ("in", "x") and len(words) > 1)
        unit_like = word.endswith("s") or len(word) <= 3 or marked or not word.isascii()
        if not word[0].isupper() and unit_like and len(unknown) == 1 and found is not last:
            return text.as_typed(found, place), ""
        maybe = maybe or text.as_typed(found, place)
    return "", maybe


_PLAIN = frozenset(
    {"age", "area", "events", "deaths", "cases", "population", "sex", "year", "group"}
)
