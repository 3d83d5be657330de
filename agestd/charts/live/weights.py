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
from agestd.charts.ranking import Ranked, Weighting, rankings
from agestd.charts.stacks import pyramids_and_stacks
from agestd.errors import InputError
from agestd.model.table import Table
from agestd.narrative import Finding
from agestd.narrative.against import against_finding, marks_of
from agestd.narrative.compare import ages_finding, band_count, switch_finding
from agestd.narrative.direct import crude_finding, group_sentence, rates_finding
from agestd.narrative.measure import crude_years_finding, measure_finding
from agestd.reading.standard import find_standard

# The standards that get a chip of their own, with its label.
USUAL = {"who2000": "WHO", "esp2013": "European", "us2000": "US", "pooled": "Pooled"}
CRUDE = Chip("", "Own ages (crude)", frame=0)
ADJUST = Switch("adjust", "Adjust for age", large=True)
HANDLE = Scrub(
    "handle", "Adjust by hand", step=0.1, between=("Giving both the same mix of ages…", "Part way")
)


class Focus(NamedTuple):
    """Which groups a view is about, and how they are coloured."""

    pair: tuple[int, int]  # the two groups that are compared
    colours: Mapping[str, str]
    against: str | None = None  # "rest" or "whole", if each group is to be marked


def under_each(rates: Rates, table: Table, names: Iterable[str]) -> dict[str, Rates]:
    """Adjust the rates to each named standard, leaving out any that does not fit the data."""
    found = {}
    for name in dict.fromkeys(names):
        with suppress(InputError):
            standard = find_standard(name, table)
            found[name] = rates if standard is rates.strata.standard else rates.under(standard)
    return found


def _weightings(standards: Mapping[str, Rates], current: str) -> list[Weighting]:
    """List the crude rates first, and then the adjusted rates under each standard."""
    return [(standards[current], False), *((rates, True) for rates in standards.values())]


def _frames(
    standards: Iterable[str],
    pictures: Sequence[Sequence[Picture]],
    findings: Sequence[Finding],
    crude: Choices,
    adjusted: Choices,
    readings: Sequence[str] = (),
) -> list[Frame]:
    """Make the crude frame and one for each standard, with the choices that lead to each."""
    choices = [crude, *({**adjusted, "standard": name} for name in standards)]
    frames = []
    for index, (shown, finding, chosen) in enumerate(zip(pictures, findings, choices, strict=True)):
        is_crude = index == 0
        frames.append(
            Frame(
                shown,
                finding,
                reading=readings[index] if readings else "",
                choices=chosen,
                position=0 if is_crude else 1,
                label="Own ages" if is_crude else "Same ages",
            )
        )
    return frames


def pair_frames(
    standards: Mapping[str, Rates], current: str, focus: Focus, story: bool
) -> list[Frame]:
    """Make frames of two groups' pyramids and stacks. A `story` adds their age-specific rates."""
    weightings = _weightings(standards, current)
    pictures = [list(both) for both in pyramids_and_stacks(weightings, focus.pair, focus.colours)]
    if story:
        by_age = rates_by_age(standards[current], focus.pair, focus.colours)
        pictures = [[*both, by_age] for both in pictures]
    findings = [
        switch_finding(Comparison.of_pair(rates, *focus.pair), adjusted)
        for rates, adjusted in weightings
    ]
    return _frames(standards, pictures, findings, crude={"adjust": "0"}, adjusted={"adjust": "1"})


def ranking_frames(
    standards: Mapping[str, Rates], current: str, focus: Focus, story: bool
) -> list[Frame]:
    """Make frames of all groups in order. A `story` adds the pair's pyramids and rates by age."""
    pair, colours = focus.pair, focus.colours
    weightings = _weightings(standards, current)
    group_count = len(standards[current].labels)
    findings = [crude_finding(standards[current], pair)]
    marks: list[Sequence[str]] = []
    if focus.against:
        marks.append([""] * group_count)  # crude rates are not tested
        for rates in standards.values():
            comparison = against(focus.against, rates)
            marks.append(marks_of(comparison, group_count))
            findings.append(against_finding(comparison))
    else:
        findings += [rates_finding(rates, pair) for rates in standards.values()]

    ranked = rankings(weightings, colours, marks)
    pictures = [[ranking] for ranking in ranked]
    readings = []
    if story:
        by_age = rates_by_age(standards[current], pair, colours)
        pairs = pyramids_and_stacks(weightings, pair, colours)
        pictures = [
            [both.pyramids, ranking, by_age] for both, ranking in zip(pairs, ranked, strict=True)
        ]
    elif group_count > 2:
        readings = [group_sentence(rates, pair[0], adjusted) for rates, adjusted in weightings]
    return _frames(
        standards,
        pictures,
        findings,
        crude={"crude": "1"},
        adjusted={"crude": None},
        readings=readings,
    )


def years_lost_frames(
    standards: Mapping[str, YearsLost], colours: Mapping[str, str]
) -> list[Frame]:
    """Make frames of all groups in order of years of life lost, crude and under each standard."""
    first = next(iter(standards.values()))
    weightings: list[Ranked] = [(first, False), *((lost, True) for lost in standards.values())]
    pictures = [[ranking] for ranking in rankings(weightings, colours)]
    findings = [crude_years_finding(first), *map(measure_finding, standards.values())]
    return _frames(standards, pictures, findings, crude={"crude": "1"}, adjusted={"crude": None})


def story_of(pair: Comparison, verdict: Finding) -> list[Scene]:
    """Script the scenes for frames that hold the pyramids, the rates, and the rates by age."""
    pyramids, rates, by_age = range(3)
    like_with_like = Finding(
        band_count(pair, as_headline=True)
        or f"The data give the {pair.rates.rate_name} in only one age band.",
        "This compares like with like.",
    )
    return [
        Scene("Crude rates", [rates], adjusted=False),
        Scene("The ages", [pyramids, rates], adjusted=False, finding=ages_finding(pair)),
        Scene("Rates at each age", [by_age], adjusted=False, finding=like_with_like),
        Scene("Adjusted", [pyramids, rates], adjusted=True),
        Scene("Any standard", [pyramids, rates], adjusted=True, finding=verdict),
    ]


def age_pointer(stacks: Picture) -> Slider:
    """Make a slider that highlights one age band in both pictures, and gives its rate × share."""
    bands = stacks.data["bands"]
    names = bands["ages"][: int(np.max(bands["band"])) + 1].tolist()
    return Slider(
        name="lit",
        label="Point at an age",
        param="lit",
        low=-1,
        high=len(names) - 1,
        names=["None", *names],
        tells="readings",
    )
