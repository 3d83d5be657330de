"""Check that the events are the deaths that life expectancy and years of life lost need."""

import re

from agestd.errors import Caution, listing, quoted
from agestd.model.counts import Counts
from agestd.model.subject import ALL_DEATHS, CASES, SOME_DEATHS, Subject
from agestd.model.words import is_total, plain

_LIFE_NEEDS = "Life expectancy needs deaths from all causes"
_YEARS_LOST_NEED = "Years of life lost need deaths"


def why_no_life_expectancy(counts: Counts) -> str | None:
    """Say why the events are not deaths from all causes, or return None if they may be."""
    subject = counts.subject
    if _are_not_deaths(subject):
        return f"{_LIFE_NEEDS}, and these are {subject.full_events}. {_if_wrong(ALL_DEATHS)}"
    lacks_some_causes = counts.unfiltered and counts.unfiltered.subject.kind == SOME_DEATHS
    causes = None if lacks_some_causes else _only_some_causes(counts)
    if causes:
        return f"{_LIFE_NEEDS}, and {causes}. For single causes, use years of life lost."
    if not subject.could_be_all_deaths:
        what = "deaths from some causes" if subject.full_events == "deaths" else subject.full_events
        return (
            f"{_LIFE_NEEDS}, and these are {what}. Use years of life lost instead. "
            f"{_if_wrong(ALL_DEATHS)}"
        )
    return None


def why_no_years_lost(subject: Subject) -> str | None:
    """Say why the events are not deaths, or return None if they may be."""
    if not _are_not_deaths(subject):
        return None
    return f"{_YEARS_LOST_NEED}, and these are {subject.full_events}. {_if_wrong(SOME_DEATHS)}"


def assumed_all_causes(subject: Subject) -> Caution | None:
    """The warning for a life expectancy from events of an unknown kind."""
    if subject.kind is not None:
        return None
    return Caution(
        "Life expectancy assumes that these are deaths from all causes, which the data do not "
        f"say. If they are, {_how_to_say(ALL_DEATHS)}."
    )


def assumed_deaths(subject: Subject) -> Caution | None:
    """The warning for years of life lost from events that are not known to be deaths."""
    if subject.kind is not None or subject.is_deaths:
        return None
    return Caution(
        "Years of life lost assume that these events are deaths, which the data do not say. If "
        f"they are, {_how_to_say(SOME_DEATHS)}."
    )


def _are_not_deaths(subject: Subject) -> bool:
    """Go by the kind, or where that is unknown by an outcome such as "admissions"."""
    if subject.kind is not None:
        return subject.kind == CASES
    return not subject.is_deaths and subject.events != "events"


def _only_some_causes(counts: Counts) -> str | None:
    """Say how a grouping or a filter leaves a group with only some causes, if one does."""
    in_use, table = counts.source, counts.unfiltered
    if in_use is None or table is None:
        return None
    for column in in_use.group_columns:
        if table.kinds[column] != "cause":
            continue
        labels = in_use.levels[column]
        causes = [label for label in labels if not _may_be_all_deaths(label)]
        if column in counts.keys and causes and len(labels) > 1:
            return (
                f"these are split by {quoted(column)}. Add the causes up by leaving that column "
                "out of the grouping (--by)"
            )
        if causes == labels and len(labels) < len(table.levels[column]):
            return f"the filter on {quoted(column)} keeps only {listing(causes, 2)}. Remove it"
    return None


def _may_be_all_deaths(label: str) -> bool:
    """Whether a label in a column of causes or of measures names no cause in particular."""
    words = r"\ball causes?\b|^(number of )?(deaths?|mortality)$"
    return is_total(label) or re.search(words, plain(label)) is not None


def _if_wrong(kind: str) -> str:
    return f"If that is wrong, {_how_to_say(kind)}."


def _how_to_say(kind: str) -> str:
    return f"say so on the Data page, or with --about kind={kind}"
