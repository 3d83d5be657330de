"""Live views in which crude is one more choice of weights, beside the standards."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from agestd.analysis.against import against
from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import Rates
from agestd.analysis.years_lost import YearsLost
from agestd.charts.by_age import rates_by_age
from agestd.charts.live import Frame, Scene
from agestd.charts.live.controls import Chip, Choices, Scrub, Slider, Switch
from agestd.charts.picture import Picture
from agestd.charts.ranking import Weighting, rankings
from agestd.charts.stacks import pyramids_and_stacks
from agestd.errors import InputError
from agestd.model.table import Table
from agestd.narrative import Finding
from agestd.narrative.against import against_finding, marks_of
from agestd.narrative.compare import ages_finding, band_count, switch_finding
from agestd.narrative.direct import crude_finding, group_sentence, rates_finding
from agestd.narrative.measure import crude_years_finding, measure_finding
from agestd.reading.standard import find_standard

USUAL = {"who2000": "WHO", "esp2013": "European", "us2000": "US", "pooled": "Pooled"}
CRUDE = Chip("", "Own ages (crude)", frame=0)
ADJUST = Switch("adjust", "Adjust for age", large=True)
HANDLE = Scrub("handle", "Adjust by hand", 0.1, ("Giving both the same mix of ages…", "Part way"))


class Subject(NamedTuple):
    pair: tuple[int, int]
    colours: Mapping[str, str]
    noun: str
    against: str = ""  # "rest" or "whole", if each group is to be marked


def under_each(rates: Rates, table: Table, names: Iterable[str]) -> dict[str, Rates]:
    """Those of the standards that fit the data."""
    found = {}
    for name in dict.fromkeys(names):
        with suppress(InputError):
            standard = find_standard(name, table)
            found[name] = rates if standard is rates.strata.standard else rates.under(standard)
    return found


def _weightings(standards: Mapping[str, Rates], current: str) -> list[Weighting]:
    return [(standards[current], False), *((rates, True) for rates in standards.values())]


def _frames(
    standards: Iterable[str],
    pictures: Sequence[Sequence[Picture]],
    findings: Sequence[Finding],
    crude: Choices,
    adjusted: Choices,
    readings: Sequence[str] = (),
) -> list[Frame]:
    choices = [crude, *({**adjusted, "standard": name} for name in standards)]
    return [
        Frame(
            shown,
            finding,
            readings[index] if readings else "",
            chosen,
            min(index, 1),
            "Same ages" if index else "Own ages",
        )
        for index, (shown, finding, chosen) in enumerate(
            zip(pictures, findings, choices, strict=True)
        )
    ]


def pair_frames(
    standards: Mapping[str, Rates], current: str, subject: Subject, story: bool
) -> list[Frame]:
    """Pyramids and stacks for two groups; for a story, their rates by age as well."""
    weightings = _weightings(standards, current)
    more = [rates_by_age(standards[current], subject.pair, subject.colours)] if story else []
    pictures = [
        [*both, *more] for both in pyramids_and_stacks(weightings, subject.pair, subject.colours)
    ]
    findings = [
        switch_finding(Comparison.of_pair(rates, *subject.pair), subject.noun, adjusted)
        for rates, adjusted in weightings
    ]
    return _frames(standards, pictures, findings, {"adjust": "0"}, {"adjust": "1"})


def ranking_frames(
    standards: Mapping[str, Rates], current: str, subject: Subject, story: bool
) -> list[Frame]:
    """Every group in order; for a story, between the pair's pyramids and their rates by age."""
    weightings, (pair, colours, noun, whom) = _weightings(standards, current), subject
    versus = [against(whom, rates) for rates in standards.values() if whom]
    size = len(standards[current].labels)
    marks = [[""] * size, *(marks_of(pairs, size) for pairs in versus)] * bool(whom)
    pictures = [[ranking] for ranking in rankings(weightings, colours, marks)]
    if story:
        by_age, shapes = (
            rates_by_age(standards[current], pair, colours),
            pyramids_and_stacks(weightings, pair, colours),
        )
        pictures = [[both[0], *own, by_age] for both, own in zip(shapes, pictures, strict=True)]
    findings = [
        (rates_finding if adjusted else crude_finding)(rates, pair, noun)
        for rates, adjusted in weightings
    ]
    findings[1 : 1 + len(versus)] = [against_finding(pairs, noun) for pairs in versus]
    many = len(standards[current].labels) > 2 and not story
    readings = [group_sentence(rates, pair[0], adjusted) for rates, adjusted in weightings if many]
    return _frames(standards, pictures, findings, {"crude": "1"}, {"crude": None}, readings)


def years_lost_frames(
    standards: Mapping[str, YearsLost], colours: Mapping[str, str]
) -> list[Frame]:
    first = next(iter(standards.values()))
    pictures = rankings([(first, False), *((lost, True) for lost in standards.values())], colours)
    findings = [crude_years_finding(first), *map(measure_finding, standards.values())]
    return _frames(standards, [[p] for p in pictures], findings, {"crude": "1"}, {"crude": None})


def story_of(pair: Comparison, verdict: Finding) -> list[Scene]:
    """For frames whose pictures are the pyramids, the rates, and the rates by age."""
    like_with_like = Finding(
        band_count(pair) or "There is only one age band.", "This compares like with like."
    )
    return [
        Scene("Crude rates", [1], False),
        Scene("The ages", [0, 1], False, ages_finding(pair)),
        Scene("Rates at each age", [2], False, like_with_like),
        Scene("Adjusted", [0, 1], True),
        Scene("Any standard", [0, 1], True, verdict),
    ]


def age_pointer(stacks: Picture) -> Slider:
    """Lights up one band in the pyramids and the stacks, and gives its rate × share."""
    bands = stacks.data["bands"]
    names = bands["ages"][: int(np.max(bands["band"])) + 1].tolist()
    return Slider(
        "lit",
        "Point at an age",
        "lit",
        -1,
        len(names) - 1,
        names=["None", *names],
        tells="readings",
    )
