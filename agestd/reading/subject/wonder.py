"""Read the subject of a CDC WONDER export from the query that its footer repeats."""

import re
from collections.abc import Mapping, Sequence

from agestd.errors import listing
from agestd.model.causes_of_death import names_all_causes
from agestd.model.subject import ALL_DEATHS, CASES, SOME_DEATHS, Subject
from agestd.model.words import is_total, sexes_of
from agestd.reading.subject.titles import shortened

_PARAMETER = re.compile(r"([A-Z\d][^:;]{1,70}): (.*)")
# What each parameter restricts, by the words in its name. Any other selects some of the events.
_NOTHING = re.compile(r"Title|Group By|^Show|^Calculate|Rate Options|Standard Population|Ages?\b")
_CAUSE = re.compile(r"ICD|Cause|Cancer|Injury|Drug|Disease")
_TIME = re.compile(r"Year|Month|Week\b")
_PEOPLE = re.compile(r"Sex|Gender|Race|Hispanic|Ethnicity|State|Count(y|ies)|Region|Division|Urban")


def subject_of_query(footer: Sequence[str], has_causes: bool) -> Subject | None:
    """None unless this is WONDER's footer. `has_causes` says that the table is split by cause."""
    if "Query Parameters:" not in footer:
        return None
    named = (line.removeprefix("Dataset: ") for line in footer if line.startswith("Dataset: "))
    dataset = re.sub(r",? \(?\d{4}.*?(?= Mortality| Incidence|$)", "", next(named, ""))
    causes, people, periods, has_other_limits = [], [], [], False
    for name, values in _parameters(footer).items():
        if _CAUSE.search(name):
            causes += [value for value in values if not names_all_causes(value)]
        elif _PEOPLE.search(name):
            people.append(_people(values))
        elif _NOTHING.search(name):
            continue
        elif _TIME.search(name):
            periods.append(values[0] if len(values) == 1 else _span_or_list(values))
        else:
            people.append(f"{name} {listing(values, 2, 'or')}")
            has_other_limits = True
    outcome, kind = _outcome(dataset, [] if has_causes else causes)
    if kind == ALL_DEATHS and (causes or has_other_limits):
        kind = SOME_DEATHS
    elif kind == ALL_DEATHS and has_causes:  # some of which may have been left out
        kind = None
    return Subject(
        outcome=outcome,
        kind=kind,
        people=shortened("; ".join(part for part in people if part)) or None,
        period=periods[0] if periods else _years_of_dataset(footer),
        source=f"CDC WONDER, {dataset}" if dataset else "CDC WONDER",
    )


def _parameters(footer: Sequence[str]) -> Mapping[str, list[str]]:
    """Each parameter's values. A long one runs on over several lines."""
    texts: dict[str, str] = {}
    name = None
    for line in footer[footer.index("Query Parameters:") + 1 :]:
        if line.startswith(("Help:", "Query Date:")):
            break
        if found := _PARAMETER.fullmatch(line):
            name, texts[found[1]] = found[1], found[2]
        elif name:
            texts[name] += f" {line}"
    return {name: [value.strip() for value in text.split(";")] for name, text in texts.items()}


def _people(values: list[str]) -> str | None:
    names = [re.sub(r" \(\w+\)$", "", value) for value in values]  # a state's code
    if len(set(sexes_of(names).values())) == 2 or any(map(is_total, names)):
        return None
    return listing(names, 3, "or")


def _span_or_list(times: list[str]) -> str:
    if all(time.isdecimal() for time in times) and int(times[-1]) - int(times[0]) < len(times):
        return f"{times[0]} to {times[-1]}"
    return listing(times, 3)


def _years_of_dataset(footer: Sequence[str]) -> str | None:
    """With no limit on the years, a query covers all that its data set has."""
    for line in footer:
        if found := re.match(r"Dataset: .*?(\d{4}) ?- ?(\d{4})", line):
            return f"{found[1]} to {found[2]}"
    return None


def _outcome(dataset: str, causes: list[str]) -> tuple[str | None, str | None]:
    """The outcome and its kind, which is taken as all deaths unless the data set says otherwise."""
    cause = _cause_named(causes)
    if "Cancer" in dataset and (cause is None or cause.startswith("all ")):
        cause = "cancer"
    if "Incidence" in dataset:
        return f"cases of {cause}" if cause else "cases", CASES
    if not re.search("Death|Mortality", dataset):
        return None, None
    if cause is None:
        return "deaths", ALL_DEATHS
    return f"deaths from {cause}", SOME_DEATHS


def _cause_named(causes: list[str]) -> str | None:
    """Values are written "C00-C97 (Malignant neoplasms)", or "#Diabetes mellitus (E10-E14)"."""
    if not causes:
        return None
    if len(causes) > 2:
        categories = {cause[:3] for cause in causes}
        if len(categories) == 1 and re.match(r"[A-Z]\d\d\.", causes[0]):
            return f"ICD-10 {causes[0].split()[0]} to {causes[-1].split()[0]}"
        return f"{len(causes)} selected causes"
    names = []
    for cause in causes:
        coded = re.fullmatch(r"[*A-Z]+\d[\w.*-]* \((.*)\)", cause)
        name = coded[1] if coded else re.sub(r"^#| \([^()]*\d[^()]*\)$", "", cause)
        is_proper = name[1:2].isupper() or name.startswith(("Alzheimer", "Parkinson", "Hodgkin"))
        names.append(name if is_proper else name[:1].lower() + name[1:])
    return shortened(listing(names))
