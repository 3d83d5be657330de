"""Merge what several files hold: stack those of one kind, and join events to population."""

from collections.abc import Sequence

from agestd.errors import InputError, listing
from agestd.model.table import Table
from agestd.reading.building.records import Records
from agestd.reading.combining.cases import count_cases
from agestd.reading.combining.choosing import Holding
from agestd.reading.combining.joining import join
from agestd.reading.combining.stacking import stack_files
from agestd.reading.context import Context
from agestd.reading.detecting.fields import unique_name

_TablesByName = dict[str, Table]


def merge(holdings: Sequence[Holding], context: Context) -> Table:
    """Make one table of the holdings, or raise an error if they do not go together."""
    case_lists = [holding for holding in holdings if isinstance(holding.content, Records)]
    by_measures = _tables_by_measures(holdings)
    people = by_measures.pop(frozenset({"population"}), {})
    if len(by_measures) > 1 or people:
        by_measures.pop(frozenset(), None)  # a standard that came with the data
    two_populations = bool(people) and any(holding.is_complete for holding in holdings)
    if len(by_measures) + len(case_lists) > 1 or two_populations:
        raise _do_not_go_together(holdings)
    counts = next(iter(by_measures.values()), {})
    if len(counts) == len(people) > 1:
        counts, people = _named_by_difference(counts), _named_by_difference(people)
    population = stack_files(people, context) if people else None
    if case_lists:
        cases, piece = case_lists[0].content, case_lists[0].pieces[0]
        assert isinstance(cases, Records) and piece.plan is not None
        return count_cases(cases, piece.plan, population, piece.context)
    if population is None:
        return stack_files(counts, context)
    return join(stack_files(counts, context), population, context) if counts else population


def _tables_by_measures(holdings: Sequence[Holding]) -> dict[frozenset[str], _TablesByName]:
    found: dict[frozenset[str], _TablesByName] = {}
    for holding in holdings:
        if isinstance(holding.content, Table):
            tables = found.setdefault(holding.holds, {})
            tables[unique_name(holding.name, tables)] = holding.content
    return found


def _do_not_go_together(holdings: Sequence[Holding]) -> InputError:
    held = listing(
        f"{holding.name} holds {listing(sorted(holding.holds)) or 'a standard'}"
        for holding in holdings
    )
    return InputError(
        f"These files do not go together: {held}. Give files that each hold events and "
        "population, or files of events with files of population."
    )


def _named_by_difference(tables: _TablesByName) -> _TablesByName:
    """Rename deaths_north and deaths_south to north and south, to meet their populations."""
    words_of_each = [name.replace("_", " ").replace("-", " ").split() for name in tables]
    common = set.intersection(*map(set, words_of_each))
    names = [" ".join(word for word in words if word not in common) for words in words_of_each]
    if len(set(names)) < len(names):
        return tables
    return dict(zip(names, tables.values(), strict=True))
