"""What a column heading or a title says that its numbers are."""

import re

from agestd.model.words import column_kind, fold, phrases, plain, words_of
from agestd.reading.labels.ages import read_label

MEASURES = ("events", "population", "rate", "standard")

_AGE = (
    r"ages?|aged|age(group|grp|gp|band|cat|class|range|yrs|years)s?|agegr|edad(es)?|idades?"
    r"|etari[ao]s?|alter|alters\w+"
)
_FROM = r"from|start|min|lower|low|lo|first|begin|von|desde|de|debut|inicio|inicial"
_TO = r"to|end|max|upper|high|hi|last|stop|bis|hasta|ate|fin|final"
_WORDS = {
    "ignore": r"ci|lcl|ucl|confidence|se|stderr|error|rse|adjusted|standardi[sz]ed|asr|dsr|smr"
    r"|expected|flags?|notes?|footnotes?|comments?|remarks?|unnamed|ajustad[ao]s?|padronizad[ao]s?"
    r"|standardise|\w*standardisiert\w*|obs status|conf status|last update"
    r"|upper|lower|vector|coordinate|dguid|symbol|terminated|decimals",
    "standard": r"standard|std|stdpop|weights?|wt|esp|estandar|padrao|pesos?|poids|gewichte?"
    r"|standardbevolkerung",
    "rate": r"rates?|tasas?|taxas?|taux|\w+(rate|ziffer)n?|mx|(per|por|pour|je|pro) 10*( 000)*k?",
    "percent": r"%|percent(age)?s?|pct|shares?|proportions?|porcentaje|pourcentage|prozent|anteil",
    "population": r"populations?|pops?|popn|pop(size|est\w*)|person (years?|time)|personyears?"
    r"|pyrs?|pyears|pys?|pyar|(years )?at risk|exposures?|denominator|denom|residents|inhabitants"
    r"|poblacion(es)?|habitantes|populacao|habitants|effectifs?|bevo?e?lkerung\w*|einwohner\w*"
    r"|personenjahre|personas ano|pessoas ano|personnes annees|pjan\w*|age structure",
    "events": r"deaths?|died|dead|dths?|cases?|events?|observed|numerator|registrations|admissions"
    r"|hospitali[sz]ations|diagnoses|fatalities|muertes|defunciones|fallecidos|fallecimientos"
    r"|casos|eventos|obitos|mortes|deces|morts|cas|\w*fa?e?lle|gestorbene\w*|tote|verstorbene"
    r"|neuerkrankungen|magec",
    "level": r"mortality|incidence|prevalence|mortalidade?|mortalite|mortalitat|inzidenz",
}
_PATTERNS = {role: re.compile(rf"(?<!\S)({words})(?!\S)") for role, words in _WORDS.items()}
# One of these holds a long table's only numbers; the others may stand beside groups' columns.
_VALUES = phrases(
    "count, counts, n, number, num, value, values, val, obs value, obs, observation, frequency,"
    "freq, anzahl, wert, valor, valeur, nombre, numero, quantidade, cantidad"
)
_COUNTS = _VALUES | phrases("total, persons, people, size, sample size")
_SERIAL = re.compile(
    r"(.* )?(id|index|sort|serial|record|nr|row|uuid)|no|(case|patient) (no|number)"
)
_FILLER = phrases(
    "of, the, in, no, n, number, num, count, counts, de, do, del, des, der, anzahl, zahl, nombre,"
    "numero, mid, year, midyear, estimate, estimates, estimated, size, thousands, millions"
)
_SCALES = {
    1e6: re.compile(r"millions?|millones|milhoes|\bmio\b"),
    1e3: re.compile(
        r"thousands?|\(\s*['’]?000s?\s*\)|['’]000|\b1?,?000['’]?s|\(mil\)|milliers|\bmiles\b"
        r"|(\bin|\bx|×|\()\s*1[ ,.]?000\b(?![ ,.]?\d)|milhares|\btsd\b|tausend|\bths\b"
        r"|^(pop|death)(male|female|total)$"  # the UN's World Population Prospects
    ),
}


def role_of(heading: str) -> str | None:
    """The role a heading names. "count" is a count of something unstated; "percent" a share."""
    text = plain(heading)
    own = text.replace(" ", "_")
    if own in ("events_at_most", "events_of_unknown_age"):
        return own
    for role, edge in (("age_from", _FROM), ("age_to", _TO)):
        if re.fullmatch(rf"({_AGE})( group| band)? ({edge})( bound)?|({edge}) ({_AGE})", text):
            return role
    found = [role for role, pattern in _PATTERNS.items() if pattern.search(text)]
    if "ignore" in found or _SERIAL.fullmatch(text):
        return "ignore"
    if "level" in found and not {"events", "population"} & set(found):
        return "events" if _COUNTS & set(text.split()) else "rate"
    if names_age(text) and not read_label(heading) and not {"rate", "standard"} & set(found):
        return "age"
    if "rate" in found and "standard" in found:
        return "ignore"
    if found:
        return found[0]
    return "count" if text in _COUNTS or is_sole_value(heading) else None


def names_age(text: str) -> bool:
    """True of "Age at death" and "age_group_5", but not of "Deaths at age 5" or "Age 5-9"."""
    found = re.search(rf"(?<!\S)({_AGE})(?!\S)", text)
    if not found or re.search(rf"({_AGE}) \d+( to)? \d+|^({_AGE}) \d+\b(?! (year )?groups)", text):
        return False
    before = text[: found.start()]
    return not re.search(r"deaths|cases|events|pop", before)


def bare_edge(heading: str) -> str | None:
    """ "age_from" or "age_to" for a heading such as "From" that does not mention age."""
    text = plain(heading)
    return (
        "age_from" if re.fullmatch(_FROM, text) else "age_to" if re.fullmatch(_TO, text) else None
    )


def measure_in(text: str) -> str | None:
    """What a title says is counted, if it says just one thing."""
    found = {role for role, pattern in _PATTERNS.items() if pattern.search(plain(text))}
    for role in ("rate", "percent"):
        if role in found:
            return role
    counted = found & {"events", "population"}
    return counted.pop() if len(counted) == 1 else None


def beside_measure(heading: str) -> str:
    """What is left of "North deaths" or "pop_2019" without the words for the measure."""
    text = re.sub(
        r"(?i)\b(per|por|pour|je|pro)[ _]1[0-9,. ]*k?|person[-_ ]years?|at[_ ]risk", " ", heading
    )
    if role_of(heading) in MEASURES:
        for word in words_of(text):
            folded = fold(word)
            filler = folded in _FILLER and (len(word) > 2 or word.islower())
            if filler or any(_PATTERNS[role].fullmatch(folded) for role in MEASURES):
                text = re.sub(
                    rf"(?<![a-z]){re.escape(word)}(?![a-z])|{re.escape(word)}$", " ", text, count=1
                )
    return re.sub(r"\(\s*\)|\s+", " ", re.sub(r"(?<!\d)_|_(?!\d)", " ", text)).strip(" .,:;-–()[]/")


def names_a_label(heading: str) -> bool:
    """True of "Sex", "Year of death" and "County code", but not of "Region 1" or "City X"."""
    words = re.sub(r"^(calendar|financial) years", "year", plain(heading)).split()
    heading = " ".join(words)
    if column_kind(heading) is None or any(word.isdigit() for word in words):
        return False
    linking = {
        "of",
        "de",
        "do",
        "code",
        "at",
        "diagnosis",
        "dx",
        "death",
        "calendar",
        "birth",
        "ref",
        "reference",
    }
    return all(column_kind(word) or word in linking for word in words)


def is_sole_value(heading: str) -> bool:
    return plain(heading) in _VALUES or re.fullmatch(r"v 4 \d+", plain(heading)) is not None


def scale_in(text: str) -> float | None:
    """The 1,000 of "population (thousands)"."""
    text = re.sub(
        r"\b(per|por|pour|je|pro) (one )?\S+( thousand)?", "", fold(text.replace("_", " "))
    )
    return next((scale for scale, pattern in _SCALES.items() if pattern.search(text)), None)


def years_spanned(text: str) -> int:
    """The 3 of "Deaths 2019-2021"; 1 if no span is named."""
    found = re.search(
        r"(?<!\d)((?:19|20)\d\d)\s*(?:[-–_]|to|a|à|bis)\s*((?:19|20)?\d\d)(?!\d)", text
    )
    return (int(found[2]) - int(found[1])) % 100 + 1 if found else 1


def is_person_time(text: str) -> bool:
    return re.search(r"years|time|\bpy|exposure|jahre|\bano|annees", plain(text)) is not None


def rate_base(text: str) -> float | None:
    """The 100,000 of "rate per 100,000"."""
    text = fold(text.replace("_", " "))
    if found := re.search(r"(?:per|por|pour|je|pro|/)\s*(10*(?:[ ,.'’]000)*)\s*(k\b|mil\b)?", text):
        return float(re.sub(r"\D", "", found[1])) * (1000 if found[2] else 1)
    named = {"hundred thousand": 1e5, "per thousand": 1e3, "per million": 1e6, "‰": 1e3, "%": 100}
    return next((base for words, base in named.items() if words in text), None)
