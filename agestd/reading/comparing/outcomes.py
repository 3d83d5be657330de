"""Say what a reading gives, so that the user can choose by the result."""

import numpy as np

from agestd.errors import amount, counted, quoted
from agestd.model.table import Table
from agestd.model.words import plain
from agestd.reading.comparing.trials import Trial


def describe(trial: Trial) -> str:
    """Such as "2 groups, 2,313 deaths among 220,900 people, ages 0–14 to 65+"."""
    table = trial.table
    if table is None:
        return "a further question"
    parts = [counted(len(table.keys), "group")] if len(table.keys) > 1 else []
    parts.append(_totals(table, _noun_for_events(trial)))
    first, last = table.bands[0], table.bands[-1]
    parts.append(f"ages {first}" if first == last else f"ages {first} to {last}")
    counts = [use for plan in trial.reading.plans for use in plan.using("events", "population")]
    if table.has_counts and len(counts) == 2 and not any(counts[0].heading):
        parts += [f"{use.role} from {quoted(use.name)}" for use in counts]
    text = ", ".join(parts)
    return f"{text}, in the first rows" if trial.reading.is_a_sample else text


def _totals(table: Table, noun: str) -> str:
    events, population = table.sums()
    people = f"{amount(population)} {'person-years' if table.person_time else 'people'}"
    if table.has_counts:
        return f"{counted(events, noun)} among {people}"
    if table.rates is not None:
        return f"rates of up to {amount(np.nanmax(table.rates) * 100_000)} per 100,000"
    return people if "population" in table.holds else f"{counted(events, noun)} and no population"


def _noun_for_events(trial: Trial) -> str:
    headings = [use.name for plan in trial.reading.plans for use in plan.using("events")]
    words = plain(" ".join(headings[:1])).split()
    return next((noun for noun in ("death", "case") if f"{noun}s" in words), "event")
