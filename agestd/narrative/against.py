"""Findings that compare each group with the whole population, or with the rest of it."""

from agestd.analysis.against import WithWhole, note_on_the_whole
from agestd.analysis.claims import clear_gaps, clearest_gap, gap
from agestd.analysis.comparison import ABOVE, BELOW, Comparison
from agestd.errors import counted
from agestd.narrative import Finding, evidence, sentences

MARKS = {ABOVE: "▲", BELOW: "▼"}


def partner(pairs: Comparison) -> str:
    """Name what each group is compared with: "the whole" or "the rest"."""
    return "the whole" if isinstance(pairs, WithWhole) else "the rest"


def marks_of(pairs: Comparison, size: int) -> list[str]:
    """Give each of the first `size` groups its mark: ▲ for above, ▼ for below, or a blank."""
    marks = {
        group: MARKS[position]
        for group, position in zip(pairs.groups.tolist(), pairs.positions, strict=True)
        if position in MARKS
    }
    return [marks.get(group, "") for group in range(size)]


def against_finding(pairs: Comparison) -> Finding:
    """Count the groups above and below. The headline allows for multiple comparisons."""
    compared = sum(1 for position in pairs.positions if position)
    baseline, rate = partner(pairs), f"age-adjusted {pairs.rates.rate_name}"
    whole = note_on_the_whole(pairs)
    if not compared:
        return Finding(f"No group's {rate} can be compared with {baseline}.", sentences(whole))

    groups = counted(compared, "group")
    if not pairs.rates.are_counted:
        above, below = pairs.positions.count(ABOVE), pairs.positions.count(BELOW)
        return Finding(
            f"Of {groups}, {_have(above)} a higher {rate} than {baseline} (▲), and {_have(below)} "
            "a lower one (▼).",
            sentences(whole),
        )

    significant, ratios = clear_gaps(pairs), pairs.ratio.estimate
    if significant.any():
        above, below = (int((significant & side).sum()) for side in (ratios > 1, ratios < 1))
        headline = (
            f"Of {groups}, {_have(above)} a clearly higher {rate} than {baseline}, and "
            f"{_have(below)} a clearly lower one."
        )
    else:
        headline = (
            f"Of {groups}, none clearly differs from {baseline} in its {rate}: chance could "
            "explain each gap."
        )
    return Finding(
        headline, sentences(_clearest_gap(pairs), whole, _uncorrected_counts(pairs, compared))
    )


def _have(groups: int) -> str:
    if groups == 0:
        return "none has"
    return "1 has" if groups == 1 else f"{groups:,} have"


def _clearest_gap(pairs: Comparison) -> str | None:
    """Give the interval that comes nearest to deciding the headline, or that decides it best."""
    pair = clearest_gap(pairs)
    if pair is None:
        return None
    return f"The clearest gap is for {pair.names[0]}, with a rate ratio of {evidence(gap(pair))}."


def _uncorrected_counts(pairs: Comparison, compared: int) -> str:
    """Count the marks, which come from confidence intervals taken one at a time."""
    settings = pairs.rates.settings
    above, below = pairs.positions.count(ABOVE), pairs.positions.count(BELOW)
    text = (
        f"Each group's own {settings.level} CI is not widened for the others, and puts {above:,} "
        f"above (▲) and {below:,} below (▼)"
    )
    expected_by_chance = settings.alpha * compared
    if expected_by_chance >= 1:
        text += f"; chance alone would mark about {expected_by_chance:,.0f}"
    return f"{text}."
