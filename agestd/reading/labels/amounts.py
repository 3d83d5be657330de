"""Multiples and rates' bases in their many spellings: thousands, '000s, 10⁵, per lakh."""

import math
import re
import unicodedata
from collections.abc import Iterator

from agestd.model.words import fold
from agestd.reading.labels.text import Text
from agestd.reading.labels.times import PERSON_TIME
from agestd.reading.labels.vocabulary import PER, PERSON, ROLE_WORDS

_MULTIPLES = {
    10.0: r"tens?",
    1e2: r"hundreds?|hundert|cien(?:tos)?|centenas|centaines|centinaia|cento|cem|honderd"
    r"|hundre[dt]e?",
    1e3: r"thousands?|thous|thou|ths|thsd|k|tausend|tsd|mille|milliers?|miles|mil|milhares|mila"
    r"|migliaia|duizend(?:en|tallen)?|dzd|tusen(?:tal)?|tusind(?:er)?|tuhat(?:ta)?|þusund(?:um)?"
    r"|tys|tysiacach|tis|тыс(?:яч[аи]?)?|千|천|ribu",
    1e4: r"万|萬|만",
    1e5: r"lakhs?|lacs?|centomila|honderdduizend|hunderttausend|十万",
    1e6: r"millions?|mn|mln|mio|mill|millon(?:es)?|milhao|milhoes|millionen|milion[ei]"
    r"|miljoen(?:en)?|millioner|miljoner|miljoonaa?|млн|百万|juta|milyon",
    1e7: r"crores?",
    1e9: r"billions?|bn",
}
WORD = "(?:" + "|".join(map(fold, _MULTIPLES.values())) + r")(?![a-zа-я])"
DIGITS = r"\d{1,3}(?:,\d\d)*(?:[ ,.'’]\d{3})+(?!\d)|\d+"
_POWER = r"10\s*(?:\^|\*\*)\s*[-−]?\d|10⁻?[²³⁴⁵⁶⁷⁸⁹]|1(?:\.0)?e\+?0?\d"
_AMOUNT = (
    rf"(?P<amount>(?:{_POWER}|{DIGITS})(?:\s*(?:{WORD}|m\b))*|(?:(?:one|a|un|een)[ -])?{WORD}"
    rf"(?:[ -](?:of )?{WORD})*)"
)
_IN = (
    r"(?:\b(?:in|en|em|i|w|в|dalam|are|units?|unidad(?:es)?|unite|einheit|scale)\b(?: of)?\s*:?"
    r"|[单単]位:?)"
)
_AT_RISK = (
    rf"(?:\s*(?:of |de |of the )?(?:{fold(ROLE_WORDS['population'])}|{PERSON}|people|hab|ab|inh|inw"
    r"|ew|indb|innb|inv|live births|births|人)\b\.?)*"
)
_PEOPLE = r"(?:\s*(?:of )?(?:people|persons?|person[ea][nsr]|pers|per$|人|명|чел\w*)\b\.?)?"
_CLOSES = r"(?=\.?\s*(?:$|[)\],;:.(]|-\s))"
_COUNTED = (
    rf"\s+(?:(?:of|de|di) )?(?:{fold(ROLE_WORDS['events'])}|{fold(ROLE_WORDS['population'])})\b"
)
_ZEROS = (
    r"(?P<zeros>['’‘`]0{2,6}(?: ?000)?['’]?s?|(?<![\d,.'’ ]\d)(?<![\d,.])(?<!\d )0{2,6}['’]?s"
    r"|(?<=[(\[])0{3,6}(?=[)\]]))"
)
_PLURAL = r"(?P<amount>(?:(?:ten|hundred)s of )?(?:thousands|millions|milliers|migliaia))"
_MARKED = (
    rf"(?:{_IN}\s*)?(?<!\d){_ZEROS}(?!\w){_PEOPLE}",
    rf"(?:(?<![a-z])x|×|\*(?=\s*1))\s*{_AMOUNT}(?:['’]?s\b)?{_PEOPLE}",
    rf"(?:{_IN}|(?<=[(\[]))\s*{_AMOUNT}(?:['’]?s\b)?{_PEOPLE}(?:{_CLOSES}|(?= (?:of|de|di)\b"
    rf"|{_COUNTED}))",
    rf"(?<![\d.,])\b(?P<amount>{DIGITS})['’]?s\b{_PEOPLE}",
    rf"(?:(?<=,)\s+|^){_AMOUNT}{_PEOPLE}{_CLOSES}",
    rf"(?<![\d.,] )\b{_PLURAL}{_PEOPLE}(?:{_CLOSES}|(?={_COUNTED}\W*$))",
)
_BARE = (
    rf"(?<![\w.,/-])(?<!standard )(?!\d+\b(?! ?{WORD})){_AMOUNT}{_PEOPLE}"
    rf"(?:{_CLOSES}|(?={_COUNTED}| of\b|\s+\d{{4}}))",
    rf"^{_AMOUNT}{_PEOPLE}(?={_COUNTED})",
    rf"(?:(?<=pop )|(?<=population )){_AMOUNT}{_PEOPLE}{_CLOSES}",
    r"(?P<amount>百万|十万|万|萬|千|천)[人명]",
)
_BASES = (
    rf"{PER}\s*(?:cada |every |each )?{_AMOUNT}(?!\d)",
    rf"(?:\bx|×)\s*{_AMOUNT}(?=\s*(?:hab|ab\b|inh|resid))",
    r"(?:\bx|×|\*)?\s*(?P<amount>10\s*\^\s*[-−]\d|10⁻[²³⁴⁵⁶])",
    r"\bp(?P<amount>10{3,}|10+k)\b",
)
_NAMED_BASES = {
    rf"{PER}\s*(?:1 )?(?:capita|person|head|inhabitant|individual|population|pop)\b": 1.0,
    r"‰|\bpro ?mille?\b|\bpermille\b": 1e3,
    r"‱": 1e4,
}


def _amount(text: str) -> float:
    text = text.replace("−", "-").strip()
    if number := re.match(_POWER, text):
        size = 10.0 ** int(unicodedata.normalize("NFKC", number[0][-1]))
    else:
        number = re.match(DIGITS, text)
        size = float(re.sub(r"\D", "", number[0])) if number else 1
    words = re.findall(rf"{WORD}|\bm\b", text[number.end() if number else 0 :])
    return size * math.prod(
        next((n for n, forms in _MULTIPLES.items() if re.fullmatch(fold(forms), word)), 1e6)
        for word in words
    )


def _is_round(amount: float) -> bool:
    return 10 <= amount <= 1e12 and math.log10(amount).is_integer()


def take_base(text: Text) -> float | None:
    """The 1,000 of "per 1,000 people". A unit of person-time is left to be read."""
    time, per = re.search(PERSON_TIME, text.folded), None
    for pattern in _BASES:
        for found in text.find(pattern + _AT_RISK):
            amount, slash = _amount(found["amount"]), found[0].startswith("/")
            in_date = slash and text.folded[: found.start()][-1:].isdigit()
            if (
                _is_round(amount) or (not slash and 0 < amount < 1e9 and amount % 100 == 0)
            ) and not in_date:
                per = amount
                text.blank(*found.span())
    for pattern, base in _NAMED_BASES.items():
        for _ in text.take(pattern):
            per = base
    if per and time:
        text.folded = text.folded[: time.start()] + time[0] + text.folded[time.end() :]
    return per


def take_scales(text: Text, prose: bool = False) -> Iterator[tuple[float, int]]:
    """Each multiple, with where it stood. In prose a number alone is a quantity, not a unit."""
    for pattern in _MARKED if prose else (*_MARKED, *_BARE):
        for found in text.find(pattern):
            zeros = found.groupdict().get("zeros")
            amount = 10.0 ** zeros.count("0") if zeros else _amount(found["amount"])
            label = not zeros and re.fullmatch(r"(10|100|k|tens?|hundred)", found[0].strip("([ ,"))
            after_comma = text.folded[: found.start()].rstrip().endswith(",")
            is_a_state = after_comma and text.as_typed(found) == "MN"  # as in "Rock, MN"
            if _is_round(amount) and not label and not is_a_state:
                text.blank(*found.span())
                yield amount, found.start()
