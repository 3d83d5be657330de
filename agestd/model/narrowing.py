"""The rows in use say more of a result's subject: its period, its people or its cause."""

from dataclasses import replace

from agestd.errors import listing
from agestd.model.subject import ALL_DEATHS, CASES, SOME_DEATHS, Subject
from agestd.model.table import Table
from agestd.model.words import is_total, names_measures, natural_order, plain, years_in


def narrowed_subject(table: Table, in_use: Table) -> Subject:
    """The subject of those rows of `table` that are `in_use` after any filters."""
    subject = table.subject
    times = []
    for column in in_use.group_columns:
        kind = table.kinds.get(column)
        labels = in_use.keys[column].unique()
        if len(labels) > 1 and kind != "time":
            continue
        is_filtered = column not in table.keys or len(labels) < table.keys[column].nunique()
        if kind == "time":
            times.append((_span(labels.tolist(), table.levels.get(column, [])), is_filtered))
        elif kind == "cause" and not names_measures(column):
            subject = _of_one_cause(subject, labels[0], is_filtered)
        elif not is_total(labels[0], in_sex_column=kind == "sex"):
            subject = _of_some_people(subject, _described(column, labels[0], kind))
    if times and (subject.period is None or any(is_filtered for _, is_filtered in times)):
        subject = replace(subject, period=", ".join(span for span, _ in times if span) or None)
    return subject


def _span(labels: list[str], every_time: list[str]) -> str | None:
    """The first time to the last. Times that do not sort, such as months' names, give no span."""
    times = natural_order(label for label in labels if not is_total(label))
    if len(times) == 1:
        return times[0]
    between = [time for time in every_time if times and times[0] < time < times[-1]]
    if set(between) - set(labels):  # a filter has left a gap
        return listing(times, 3)
    if times and all(label[:4].isdecimal() for label in times):
        if len(years_in(times[-1])) == 2:  # periods such as 1931-1935
            return f"{times[0][:4]} to {years_in(times[-1])[1]}"
        return f"{times[0]} to {times[-1]}"
    return None


def _described(column: str, label: str, kind: str | None) -> str:
    """A label such as "1" or "Yes" means nothing without its column's name."""
    speaks_for_itself = (
        (kind in ("sex", "place") or column == "group") and len(label) > 2 and not label.isdecimal()
    )
    return label if speaks_for_itself else f"{column} {label}"


def _of_some_people(subject: Subject, who: str) -> Subject:
    if subject.people is None:
        return replace(subject, people=who)
    if who.casefold() in subject.people.casefold().split("; "):
        return subject
    return replace(subject, people=f"{subject.people}; {who}")


def _of_one_cause(subject: Subject, cause: str, is_filtered: bool) -> Subject:
    is_vague = subject.outcome is None or subject.outcome == subject.events
    if not (is_vague or is_filtered):  # the outcome names the cause already
        return subject
    if subject.events == "deaths":
        if is_total(cause) and not {"cancer", "cancers", "sites"} & set(plain(cause).split()):
            return replace(subject, kind=subject.kind or ALL_DEATHS)
        return replace(subject, outcome=f"deaths from {cause}", kind=SOME_DEATHS)
    if subject.kind == CASES and subject.events == "cases":
        return replace(subject, outcome=f"cases of {cause}")
    return replace(subject, outcome=f"{subject.events} ({cause})")
