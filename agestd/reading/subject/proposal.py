"""Put together the subject and the kind of evidence. The user has the last word on both."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from agestd.errors import Caution
from agestd.locations import sample_files, sample_index
from agestd.model.causes_of_death import names_all_causes
from agestd.model.subject import ALL_DEATHS, Subject
from agestd.model.table import ESTIMATES_COLUMN, WEIGHTED_COLUMN, Table
from agestd.model.words import plain
from agestd.reading.context import Corrections
from agestd.reading.files.sources import File
from agestd.reading.subject import titles
from agestd.reading.subject.clues import Clues
from agestd.reading.subject.outcome import in_headings, in_title, of_outcome
from agestd.reading.subject.wonder import subject_of_query

_WEIGHTED = r"(?<!not )(?<!un )(?<!non )\b(weighted|wtd|ponderad[ao]s?|ponderee?s?|gewichtet\w*)\b"
_WEIGHTED_HEADING = re.compile(rf"{_WEIGHTED}|\bsum of weights\b")
_WEIGHTED_TITLE = re.compile(
    rf"{_WEIGHTED} (counts?|totals?|estimates?|numbers?|frequenc\w+|to)\b"
    r"|\bgrossed up\b|\b(using|with|by) (survey|sampl(e|ing)) weights\b"
)
_NOT_WHOLE = Caution(
    "Most of the events are not whole numbers. If they are modelled estimates or a survey's "
    "weighted totals, the confidence intervals do not hold: say so on the Data page, or with "
    "--evidence."
)
_SERIES_LOOKED_AT = 200


def with_proposals(table: Table, clues: Sequence[Clues], files: Sequence[File]) -> Table:
    """The table with what the files say of it."""
    subject = _sample_subject(files[0]) or _proposed(table, clues)
    weighted = any(map(_are_weighted, clues))
    marked = any(ESTIMATES_COLUMN in found.unused for found in clues)
    estimates = table.estimates or marked or weighted
    notes = table.notes
    if not estimates and any(found.has_events for found in clues) and _mostly_fractions(table):
        notes += (_NOT_WHOLE,)
    return replace(table, subject=subject, estimates=estimates, weighted=weighted, notes=notes)


def _mostly_fractions(table: Table) -> bool:
    events = table.cells.events[:_SERIES_LOOKED_AT]
    return bool((events % 1 > 0).mean() > 0.5)


def with_answers(table: Table, corrections: Corrections) -> Table:
    """The table with what the user says of its subject and its numbers."""
    table = replace(table, subject=described(table.subject, corrections.get("about", {})))
    evidence = corrections.get("evidence", "estimates" if corrections.get("estimates") else None)
    if evidence is None:
        return table
    notes = tuple(note for note in table.notes if note != _NOT_WHOLE)
    weighted = evidence == "weighted"
    return replace(table, estimates=evidence != "counts", weighted=weighted, notes=notes)


def described(subject: Subject, about: Mapping[str, str]) -> Subject:
    """Apply the user's words. A new outcome brings its own kind, unless that is given too."""
    updated = subject.updated(about)
    if "kind" in about or updated.outcome in (None, subject.outcome):
        return updated
    implied = of_outcome(updated.outcome)
    if implied.kind is None and implied.events == subject.events and subject.kind != ALL_DEATHS:
        return updated
    return replace(updated, kind=implied.kind)


def _sample_subject(file: File) -> Subject | None:
    """The subject of a bundled sample, if that is what the file is."""
    name = file.name.partition(".")[0]
    path, entry = sample_files().get(name), sample_index().get(name)
    if path is None or entry is None or not isinstance(file.content, bytes):
        return None
    if file.content != path.read_bytes():
        return None
    return Subject(title=entry["title"]).updated(entry["about"])


def _proposed(table: Table, clues: Sequence[Clues]) -> Subject:
    """Of several tables of events, only what all agree on is proposed."""
    of_events = [found for found in clues if found.headings] or clues[:1]
    subjects = [_of_one_table(table, found) for found in of_events]
    if not subjects:
        return Subject()
    first = subjects[0].to_dict()
    agreed = {
        key: value
        for key, value in first.items()
        if all(other.to_dict().get(key) == value for other in subjects)
    }
    return Subject().updated(agreed)


def _of_one_table(table: Table, clues: Clues) -> Subject:
    if clues.known is not None:
        guessed = _of_one_table(table, replace(clues, known=None))
        if clues.known.outcome:
            lines = titles.about_the_data(clues.above)
            known = clues.known
            if known.kind is None:  # the titles may name the cause
                named = _outcome([known.outcome or ""], lines)
                known = replace(known, outcome=named.outcome, kind=named.kind)
            return replace(known, people=guessed.people)
        return replace(guessed, source=clues.known.source)
    has_causes = bool(set(table.causes) - table.seasons.keys())
    if query := subject_of_query(clues.below, has_causes):
        return replace(query, period=None) if "time" in table.kinds.values() else query
    lines = titles.about_the_data(clues.above)
    source = titles.source_in(clues.above, clues.below)
    if not clues.headings and table.holds == {"population"}:
        return Subject(source=source)
    title, outcome = titles.title_in(lines), _outcome(clues.headings, lines)
    if has_causes:  # each has its own name
        outcome = of_outcome(outcome.events if outcome.outcome else None)
    people = None
    if title:
        several = {kind for name, kind in table.kinds.items() if table.keys[name].nunique() > 1}
        with_place = not several - {"sex", "time", "cause"}
        people = titles.people_in(title, "sex" not in table.kinds.values(), with_place)
    period = None
    if "time" not in table.kinds.values():
        period = titles.period_in([*lines, *clues.headings])
    return replace(outcome, title=title, people=people, period=period, source=source)


def _outcome(headings: Sequence[str], lines: Sequence[str]) -> Subject:
    """What the headings say was counted, or the titles if they say more of the same."""
    headed = in_headings(headings)
    titled = [found for found in map(in_title, lines) if found.outcome]
    if headed.outcome is None:
        return max(titled, key=lambda found: found.kind is not None, default=headed)
    if headed.events == "events":  # a cause alone, of which the title may say "deaths"
        things = {found.events for found in titled} - {"events"}
        return of_outcome(f"{headed.outcome} {things.pop()}") if len(things) == 1 else headed
    if headed.outcome == headed.events and headed.kind != ALL_DEATHS:
        for found in titled:
            if found.events == "events":  # the title names only a cause
                return _of_cause(headed, found.outcome or "")
            says_more = found.outcome != found.events or found.kind is not None
            if says_more and found.is_deaths == headed.is_deaths:
                return found
    return headed


def _of_cause(bare: Subject, cause: str) -> Subject:
    """Plain "deaths" or "cases", narrowed to a cause."""
    if names_all_causes(cause) or bare.events not in ("deaths", "cases"):
        return of_outcome(bare.outcome, cause)
    return of_outcome(f"deaths from {cause}" if bare.is_deaths else f"cases of {cause}")


def _are_weighted(clues: Clues) -> bool:
    """Whether the counts that were read are a survey's weighted totals."""
    if WEIGHTED_COLUMN in clues.unused:
        return True
    if any(_WEIGHTED_HEADING.search(plain(text)) for text in (*clues.headings, *clues.population)):
        return True
    if any("unweighted" in plain(text) for text in clues.headings):
        return False
    return any(_WEIGHTED_TITLE.search(plain(line)) for line in (*clues.above, *clues.below))
