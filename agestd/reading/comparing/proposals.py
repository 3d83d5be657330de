"""Propose other whole readings of a table, each as the corrections that would give it."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np

from agestd.errors import Answer, NoAges, Question, RepeatedRows, listing, quoted
from agestd.model.words import column_kind, kind_of, plain
from agestd.reading.combining.pieces import Piece
from agestd.reading.comparing.trials import Trial
from agestd.reading.context import AGE_ROLES, LABEL_ROLES, MEASURES
from agestd.reading.detecting.fields import Field, distinct, having
from agestd.reading.detecting.unnamed import always_smaller, names_a_code
from agestd.reading.labels.ages import read_label
from agestd.reading.labels.headings import measures_in, names_a_label, role_of
from agestd.reading.labels.vocabulary import PEOPLE

_OF_ANY_RATE = {"crude", "age", "specific", "annual", "of", "the", "population", "people", "bruta"}
_COUNTED_BY = {"mortality": "death", "incidence": "case", "prevalence": "case"}
_MOST_OF_A_KIND = 4
_MOST_COLUMNS = 60
_HEADER_WITHIN = 15  # rows from the top of the sheet


class Proof(Enum):
    """What a rival reading must show to be taken without asking."""

    BUILDS = auto()  # the headings already support it
    NAMES_ITS_COLUMNS = auto()  # its headings name the ages and what is counted
    FILLS_THE_TABLE = auto()  # nearly every group has every age
    NONE_SUFFICES = auto()


class Proposal(NamedTuple):
    """A rival to the first reading."""

    label: str  # what it takes the file to say, as a sentence without its full stop
    answer: Answer
    proof: Proof


def rivals_of(trial: Trial, file_count: int) -> list[Proposal]:
    """The readings that are worth building beside this one. A complete table needs none."""
    piece, alone = trial.doubtful_piece, file_count == 1
    if piece is None or not (piece.fields or piece.context.other_separators):
        return []
    if trial.table is not None:
        if not alone or trial.table.has_counts or "holds" in trial.reading.corrections:
            return []
        return [*_population_from_rates(piece.fields), *_splittings_of_joined_headings(piece)]
    proposals: list[Proposal] = []
    if any(isinstance(problem, RepeatedRows) for problem in trial.problems):
        proposals += _further_group_columns(piece.fields)
        if not proposals and len(piece.holds) == 1:
            label = "The rows are different parts of one group, to be added up"
            proposals.append(Proposal(label, Answer(add_repeated=True), Proof.NONE_SUFFICES))
    if any(isinstance(problem, NoAges) for problem in trial.problems):
        proposals += _other_ages(piece.fields)
    asked = {problem.option for problem in trial.problems if isinstance(problem, Question)}
    if alone and "holds" in asked:
        proposals += _events_and_population_in_rows(piece.fields)
        proposals += _events_and_population_in_columns(piece.fields)
    if alone and piece.problem and (not trial.only_asks or trial.asks_about_layout):
        proposals += _other_splittings(piece)
        proposals += _other_header_rows(piece)
    return proposals


def _other_splittings(piece: Piece) -> Iterator[Proposal]:
    for name in piece.context.other_separators:
        label = f"The text was split with the separator “{name}”"
        yield Proposal(label, Answer(separator=name), Proof.NAMES_ITS_COLUMNS)


def _splittings_of_joined_headings(piece: Piece) -> Iterator[Proposal]:
    """Other splittings, if one heading names both measures, as "deaths population" does."""
    if any(measures_in(field.heading) >= {"events", "population"} for field in piece.fields):
        yield from _other_splittings(piece)


def _other_header_rows(piece: Piece) -> Iterator[Proposal]:
    """Each row near the top that names the ages and a measure, and was not the only header row."""
    block = piece.block
    if block is None or block.sheet.names or "header_row" in piece.context.corrections:
        return
    if piece.where is not None:  # a header row would run the sheet's tables together
        return
    rows = range(min(_HEADER_WITHIN, len(block.sheet) - 1))
    for row, cells in zip(rows, block.sheet.rows(rows), strict=True):
        roles = {role_of(cell) for cell in cells[:_MOST_COLUMNS] if cell}
        if "age" in roles and roles & set(MEASURES) and list(block.header_rows) != [row]:
            label = f"The column names are in row {row + 1}"
            yield Proposal(label, Answer(header_row=row + 1), Proof.NAMES_ITS_COLUMNS)


def _population_from_rates(fields: Sequence[Field]) -> Iterator[Proposal]:
    """Beside the events, their rates give the population."""
    label = "The rates are those of the events"
    rates = [
        field
        for field in having(fields, "ignore")
        if field.named_role == "rate" and field.numeric and not field.forced
    ]
    events = having(fields, "events")
    rates = [rate for rate in rates if any(_is_rate_of(rate, count) for count in events)]
    if rates and len(rates) == len(events):
        roles = {field.name: "rate" for field in rates}
        yield Proposal(label, Answer(columns=roles), Proof.BUILDS)


def _is_rate_of(rate: Field, events: Field) -> bool:
    """Whether a rate's heading names nothing else than the events' does, such as case fatality."""
    own = {word.removesuffix("s") for word in plain(events.heading).split()}
    if events.named_role != "events":  # "Number" could count anything
        own |= {"death", "case"}
    for word in plain(rate.said.rest).split():
        meant = _COUNTED_BY.get(word, word.removesuffix("s"))
        if meant not in own and word not in _OF_ANY_RATE and measures_in(word) != {"rate"}:
            return False
    return True


def _further_group_columns(fields: Sequence[Field]) -> Iterator[Proposal]:
    """Where rows repeat, the unused columns of codes that would tell them apart."""
    keys = having(fields, *AGE_ROLES, *LABEL_ROLES, "measure")
    rows = len(fields[0].column) if fields else 0
    spare = having(fields, "ignore")
    if len(having(fields, "events", "population", "value")) > 1:
        spare += [field for field in having(fields, "events", "value") if not field.named_role]
    codes = [field for field in spare[:_MOST_COLUMNS] if _could_be_codes(field)]
    codes.sort(key=lambda field: len(field.column.used))
    choices = [[field] for field in codes if distinct([*keys, field]) == rows]
    for chosen in choices[:_MOST_OF_A_KIND] or [_fewest_that_tell_apart(codes, keys, rows)]:
        if not chosen:
            continue
        names = listing(quoted(field.name) for field in chosen)
        roles = {field.name: _role_as_a_key(field, [*keys, *chosen], fields) for field in chosen}
        if all(_is_named_as_a_key(field) for field in chosen):
            proof = Proof.BUILDS
        elif len(chosen) == 1 and 2 * len(chosen[0].column.used) <= rows:
            proof = Proof.FILLS_THE_TABLE
        else:
            proof = Proof.NONE_SUFFICES
        yield Proposal(f"The rows are also told apart by {names}", Answer(columns=roles), proof)


def _is_named_as_a_key(field: Field) -> bool:
    is_a_code = names_a_code(field) and column_kind(field.heading) is not None
    return is_a_code or names_a_label(field.heading)


def _could_be_codes(field: Field) -> bool:
    if field.labels:  # it is one of a run of columns of counts
        return False
    if field.forced or field.named_role not in (None, "ignore") or field.column.blank.all():
        return False
    if field.numeric and field.has_fractions:
        return False
    is_a_row_number = len(field.column.used) == len(field.column)
    return not is_a_row_number or column_kind(field.heading) == "cause"


def _fewest_that_tell_apart(
    codes: Sequence[Field], keys: Sequence[Field], rows: int
) -> list[Field]:
    chosen: list[Field] = []
    for field in codes:
        if distinct([*keys, *chosen, field]) > distinct([*keys, *chosen]):
            chosen.append(field)
    return chosen if distinct([*keys, *chosen]) == rows else []


def _role_as_a_key(field: Field, keys: Sequence[Field], fields: Sequence[Field]) -> str:
    """ "cause" if the column's rows share their population, and otherwise "group"."""
    people = having(fields, "population")
    if not people:
        return "cause" if column_kind(field.heading) == "cause" else "group"
    others = [key for key in keys if key is not field]
    return "cause" if distinct([*others, *people]) == distinct(others) else "group"


def _other_ages(fields: Sequence[Field]) -> Iterator[Proposal]:
    """The columns whose cells run like ages, whatever their headings."""
    candidates = [field for field in fields[:_MOST_COLUMNS] if _runs_like_ages(field)]
    if len(candidates) == 2 and _are_ends_of_bands(*candidates):
        first, last = (field.name for field in candidates)
        label = f"The ages run from {quoted(first)} to {quoted(last)}"
        answer = Answer(columns={first: "age_from", last: "age_to"})
        yield Proposal(label, answer, Proof.NONE_SUFFICES)
        return
    for field in candidates[:_MOST_OF_A_KIND]:
        label = f"The ages are in {quoted(field.name)}"
        yield Proposal(label, Answer(columns={field.name: "age"}), Proof.NONE_SUFFICES)


def _are_ends_of_bands(first: Field, last: Field) -> bool:
    if not (first.numeric and last.numeric) or (first.values > last.values).any():
        return False
    return distinct([first, last]) == len(first.column.used)


def _runs_like_ages(field: Field) -> bool:
    if field.forced or field.named_role in MEASURES or column_kind(field.heading):
        return False
    if len(field.sample) < 3 or len(field.column.used) > 130:
        return False
    labels = [label for label in map(read_label, field.sample) if label is not None]
    if 2 * len(labels) < len(field.sample):
        return False
    if not field.numeric:
        return True
    steps = [later - age for age, later in pairwise(sorted(label.first for label in labels))]
    return len(steps) > 3 and np.isin(steps, (1, 4, 5, 10, 15, 20)).mean() > 0.85


def _events_and_population_in_rows(fields: Sequence[Field]) -> Iterator[Proposal]:
    """A column with two labels, where the numbers under one are always the smaller."""
    values = having(fields, "value")
    for field in having(fields, "group") if values else ():
        labels = field.column.levels
        if field.forced or len(labels) != 2 or kind_of(field.heading, labels) in ("sex", "time"):
            continue
        for events, people in permutations(labels) if all(labels) else ():
            few, many = (_numbers_at(field, label, values) for label in (events, people))
            if few.shape != many.shape or (few > many).any():
                continue
            if 2 * np.nansum(few) > np.nansum(many):  # more likely two groups of people
                continue
            is_named = role_of(events) == "events" and PEOPLE.search(plain(people))
            yield Proposal(
                f"The rows for {quoted(events)} are the events and {quoted(people)} the population",
                Answer(columns={field.name: "measure", events: "events", people: "population"}),
                Proof.BUILDS if is_named else Proof.NONE_SUFFICES,
            )


def _numbers_at(field: Field, label: str, values: Sequence[Field]) -> np.ndarray:
    rows = field.column.among([label])
    return np.concatenate([column.values[rows] for column in values])


def _events_and_population_in_columns(fields: Sequence[Field]) -> Iterator[Proposal]:
    """The ways to pair off all the columns of unnamed numbers, or else to pick one pair."""
    numbers = [field for field in fields if _is_an_unnamed_count(field)]
    if not 2 <= len(numbers) <= _MOST_COLUMNS or kind_of("", [field.heading for field in numbers]):
        return
    half = len(numbers) // 2
    splits = []
    if len(numbers) % 2 == 0:
        splits.append((numbers[::2], numbers[1::2]))
    if len(numbers) % 2 == 0 and half > 1:
        splits.append((numbers[:half], numbers[half:]))
    pairings = [
        (events, people)
        for split in splits
        for events, people in permutations(split)
        if all(map(always_smaller, events, people))
    ]
    if not pairings and len(numbers) <= _MOST_OF_A_KIND:
        pairs = permutations(numbers, 2)
        pairings = [([few], [many]) for few, many in pairs if always_smaller(few, many)]
    for events, people in pairings:
        roles = {field.name: "events" for field in events}
        roles |= {field.name: "population" for field in people}
        label = f"The events are in {_names(events)}, and the population in {_names(people)}"
        yield Proposal(label, Answer(columns=roles), Proof.NONE_SUFFICES)


def _is_an_unnamed_count(field: Field) -> bool:
    if field.role in ("value", "percent"):
        return True
    is_spare = field.role == "ignore" and field.numeric and not field.forced
    varies = len(field.column.used) > 1
    return is_spare and varies and not field.named_role and not names_a_code(field)


def _names(fields: Sequence[Field]) -> str:
    return listing((quoted(field.name) for field in fields), 2)
