"""The one place that chooses among whole readings.

The user's corrections bind every reading. A first reading that gives a complete table is taken as
it is. Otherwise its rivals are built, and a clear winner is taken or the user is asked.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from agestd.errors import InputError, NoAges, Question, WhichAges, quoted, together
from agestd.model.table import Table
from agestd.reading.combining.files import Reading
from agestd.reading.comparing import columns
from agestd.reading.comparing.outcomes import describe
from agestd.reading.comparing.proposals import Proof, Proposal, rivals_of
from agestd.reading.comparing.scoring import is_plausible, share_filled
from agestd.reading.comparing.trials import Trial, Trials, combined
from agestd.reading.context import AGE_ROLES, MEASURES
from agestd.reading.detecting.fields import having
from agestd.reading.files.sources import File

_NEARLY_FULL = 0.9
_MOST_STEPS = 3  # rivals of rivals, as when both the separator and a group column were missed
_MOST_ANSWERS_TRIED = 12
_LOSE_NO_GROUPS = ("units", "decimal", "rate_per", "age_numbers")  # if answered rightly
_BLANKS = ("BAND", "TOTAL")  # in an answer, where the user must supply a value


class _Rival(NamedTuple):
    """A proposal, and what came of building it."""

    proposal: Proposal
    trial: Trial


class _Best(NamedTuple):
    """The best reading that needs no answer, and the rivals that the user could choose instead."""

    trial: Trial
    on_offer: list[_Rival]


def choose_reading(files: Sequence[File], population: Sequence[File], reading: Reading) -> Table:
    """Read the files in the way that fits best, which `reading` then describes, or else ask."""
    trials = Trials(files, population, reading)
    first = trials.first()
    if by_name := columns.with_names_for_letters(first):
        reading.become(reading.afresh(by_name))
        first = trials.first()
    best, on_offer = _best_reading(first, trials)
    if best.reading.is_a_sample:
        best = replace(trials.in_full(best.answer), reason=best.reason)
        if best.table is None and first.table is not None:
            best = first
    error = _with_tried_answers(best, on_offer, trials) if best.error else None
    reading.become(best.reading)
    reading.opened.clear()
    if best.table is None:
        assert error is not None
        raise error
    notes = best.table.notes if best.reason is None else (best.reason, *best.table.notes)
    return replace(best.table, notes=notes)


def _best_reading(trial: Trial, trials: Trials, steps: int = _MOST_STEPS) -> _Best:
    """Build the rivals of a reading, and move on to one that is a clear winner."""
    reading = trial.reading
    if steps == 0 or reading.recipe or reading.marks:
        return _Best(trial, [])
    rivals = []
    for proposal in rivals_of(trial, trials.file_count):
        built = trials.on_a_sample(combined(trial.answer, proposal.answer))
        if built is not None:
            built = _best_reading(built, trials, steps - 1).trial
            if _improves_on(built, trial):
                rivals.append(_Rival(proposal, built))
    winner = _clear_winner(rivals)
    if winner is None:
        return _Best(trial, [r for r in rivals if r.proposal.proof != Proof.NAMES_ITS_COLUMNS])
    reason = None if trial.table else f"{winner.proposal.label}, since only that gives a table."
    chosen = replace(winner.trial, reason=reason)
    return _Best(chosen, [] if chosen.table else _best_reading(chosen, trials, 1).on_offer)


def _improves_on(rival: Trial, first: Trial) -> bool:
    """Whether a rival gives more of a plausible table, or is rid of some problem and only asks."""
    if rival.table is not None:
        adds_something = first.table is None or rival.table.holds > first.table.holds
        return adds_something and is_plausible(rival.table)
    if first.table is not None or not rival.only_asks:
        return False
    return bool(_texts(first.problems) - _texts(rival.problems))


def _texts(problems: Sequence[InputError]) -> set[str]:
    return {problem.text if isinstance(problem, Question) else str(problem) for problem in problems}


def _clear_winner(rivals: Sequence[_Rival]) -> _Rival | None:
    """The rival that is proven and gets furthest, unless another such gives different numbers."""
    proven = [rival for rival in rivals if _is_proven(rival)]
    if not proven:
        return None
    furthest = max(_progress(rival.trial) for rival in proven)
    leaders = [rival for rival in proven if _progress(rival.trial) == furthest]
    outcomes = {describe(rival.trial) for rival in leaders}
    return leaders[0] if len(outcomes) == 1 else None


def _progress(trial: Trial) -> int:
    """2 for a table of events and population, 1 for any other table, and 0 for a question."""
    if trial.table is None:
        return 0
    return 2 if trial.table.has_counts else 1


def _is_proven(rival: _Rival) -> bool:
    proof, trial = rival.proposal.proof, rival.trial
    piece = trial.doubtful_piece
    if proof == Proof.BUILDS:
        return True
    if proof == Proof.FILLS_THE_TABLE and piece is not None and piece.table is not None:
        return share_filled(piece.table) >= _NEARLY_FULL
    if proof == Proof.NAMES_ITS_COLUMNS and piece is not None and not trial.asks_about_layout:
        ages, counts = having(piece.fields, *AGE_ROLES), having(piece.fields, *MEASURES)
        has_no_strays = all(field.heading for field in having(piece.fields, "ignore")[1:])
        is_named = all(field.named_role for field in (*ages, *counts))
        return bool(ages and counts) and is_named and has_no_strays
    return False


def _with_tried_answers(trial: Trial, on_offer: Sequence[_Rival], trials: Trials) -> InputError:
    """The reading's problems, with only answers that build, and the guesses behind any fault."""
    problems = _with_rivals_on_offer(trial, on_offer)
    tried = [
        _tried(problem, trial, trials) if isinstance(problem, Question) else problem
        for problem in problems
    ]
    error = together(tried)
    if not all(isinstance(problem, Question) for problem in tried):
        columns.show_guesses(error, trial)
    return error


def _with_rivals_on_offer(trial: Trial, on_offer: Sequence[_Rival]) -> list[InputError]:
    """Add the rivals to the question about what is counted, or ask in place of the first fault."""
    problems, piece = trial.problems, trial.doubtful_piece
    if not on_offer or piece is None:
        return problems
    choices: dict[str, object] = {}
    for proposal, built in on_offer:
        follow_up = built.problems[0] if len(built.problems) == 1 else None
        if isinstance(follow_up, Question) and _texts([follow_up]) - _texts(problems):
            for label, answer in follow_up.answers.items():
                choices[f"{proposal.label}. {label}"] = combined(proposal.answer, answer)
        else:
            choices[proposal.label] = proposal.answer
    questions = [problem for problem in problems if isinstance(problem, Question)]
    faults = [problem for problem in problems if not isinstance(problem, Question)]
    if not faults:
        text = piece.context.locate("the headings do not say what is counted. Which is right?")
        own = {f"Only {label.lower()}": answer for label, answer in questions[0].answers.items()}
        return [Question(text, questions[0].option, choices | own), *questions[1:]]
    if isinstance(faults[0], NoAges):
        text = piece.context.locate("no heading names the ages. Which column has them, if any?")
        return [WhichAges(text, "columns", choices), *questions]
    return [Question(f"{faults[0]} Or is one of these right?", "columns", choices), *questions]


def _tried(question: Question, trial: Trial, trials: Trials) -> InputError:
    """The question without the answers that lead nowhere, and with what each of the rest gives."""
    answers = question.answers
    if len(answers) > _MOST_ANSWERS_TRIED:
        return question
    kept = dict(question.choices)
    outcomes: dict[str, str] = {}
    tables: dict[str, Table] = {}
    faults = []
    for label, answer in answers.items():
        typable = columns.with_letters_for_awkward_names(answer, trial)
        if typable != answer:
            kept[label] = typable
        if any(blank in label and blank in repr(answer) for blank in _BLANKS):
            continue
        if trials.have_taken_long:
            continue
        built = trials.on_a_sample(combined(trial.answer, answer))
        if built is None:
            continue
        built, further_offers = _best_reading(built, trials, 1)
        if built.table is not None:
            outcomes[label] = describe(built)
            tables[label] = built.table
        elif not further_offers and (fault := _dead_end(built, trial)):
            faults.append(f"With {quoted(label)}: {fault}")
            del kept[label]
        elif _texts(built.problems) - _texts(trial.problems):
            outcomes[label] = describe(built)
    if not kept:
        return InputError(f"{question.text} No answer gives a table. {faults[0]}")
    for label in _clearly_worse(tables, question):
        del kept[label], outcomes[label]
    return type(question)(question.text, question.option, kept, outcomes)


def _clearly_worse(tables: Mapping[str, Table], question: Question) -> list[str]:
    """The answers that give impossible counts, or that lose groups, where another does not."""
    sound = {label: len(table.keys) for label, table in tables.items() if is_plausible(table)}
    if not sound:
        return []
    needed = max(sound.values()) if question.option in _LOSE_NO_GROUPS else 0
    return [label for label in tables if label not in sound or sound[label] < needed]


def _dead_end(built: Trial, before: Trial) -> str | None:
    """The new fault that an answer leads to, if it leads to one that no further answer settles."""
    if built.reading.is_a_sample:  # the fault may be the sample's
        return None
    known = _texts(before.problems)
    for problem in built.problems:
        if not isinstance(problem, Question) and str(problem) not in known:
            return str(problem)
    return None
