"""The notes and warnings that go with a trend."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from agestd.analysis.comparison import Comparison
from agestd.errors import Caution, Remedy, counted, listing, remedies_in
from agestd.model import formats
from agestd.model.settings import Settings
from agestd.model.words import is_part_of_year

if TYPE_CHECKING:
    from agestd.analysis.trend_lines import Line, Trend

_MOST_PAIRS_CHECKED = 60  # for overlap
_NO_BENDS = "No bends were looked for."


def trend_notes(trend: "Trend", groups: Sequence[int]) -> tuple[str, ...]:
    """What was done to the data, and warnings about these groups' trends."""
    about_data = list(trend.rates.notes) if trend.rates else []
    about_data += trend.own_notes
    if shock := _shock_caution(trend, groups):
        about_data.append(shock)
    notes = [note for note in about_data if not _is_about_excluded_times(trend, note)]
    for column in trend.keys.columns:
        if is_part_of_year(column):
            notes.append(
                Caution(
                    f"Each {column} has a trend of its own here, from year to year.",
                    Remedy(f"Run one trend along {column}", "time", (column,)),
                )
            )
    if _compares_part_with_whole(trend):
        notes.append(
            Caution(
                "One of the groups compared includes another, so the difference between their "
                "trends is too small and its interval too wide."
            )
        )
    if trend.excluded:
        notes.append(f"As asked, the fit leaves out {listing(trend.excluded)}.")
    if trend.is_rolling:
        notes.append(_rolling_periods_caution(trend))
    if trend.is_seasonal:
        notes.append(_seasons_caution(trend, groups))
    return tuple(notes)


def _shock_caution(trend: "Trend", groups: Sequence[int]) -> Caution | None:
    """Warn of the outlying times that the most groups have in common, if any group has some."""
    shocks = {}
    for group in groups:
        if shock := trend.shock(group, among=len(groups)):
            shocks[group] = shock
    if not shocks:
        return None
    times, _ = Counter(shock.times for shock in shocks.values()).most_common(1)[0]
    affected = [group for group, shock in shocks.items() if shock.times == times]
    ratio = shocks[affected[0]].ratio

    words = []
    if len(trend.keys) > 1:
        words.append(f"For {listing((trend.labels[group] for group in affected), 3)},")
    words += [listing(times), "lies" if len(times) == 1 else "lie"]
    if len(affected) == 1:
        size = formats.percent(abs(ratio - 1))
        words.append(size if len(times) == 1 else f"up to {size}")
    words.append("above" if ratio > 1 else "below")
    return Caution(
        f"{' '.join(words)} the line through the times around. Such a shock can distort a trend "
        "and its bends.",
        Remedy(f"Leave out {listing(times)}", "exclude", (*trend.excluded, *times)),
    )


def _is_about_excluded_times(trend: "Trend", note: str) -> bool:
    """Whether a warning's remedy is to drop times that the fit already leaves out."""
    fitted_times = trend.periods.keys() - trend.excluded
    return any(
        remedy.column == trend.time and fitted_times <= set(remedy.values)
        for remedy in remedies_in([note])
    )


def _compares_part_with_whole(trend: "Trend") -> bool:
    """Whether one of two compared groups includes the other, judged at their latest times."""
    pairs = trend.pairs_to_compare[:_MOST_PAIRS_CHECKED]
    if trend.rates is None or not pairs:
        return False
    groups = np.array([trend.rows_of(group)[-1] for group, _ in pairs])
    baselines = np.array([trend.rows_of(baseline)[-1] for _, baseline in pairs])
    return Comparison(trend.rates, groups, baselines).overlap is not None


def _rolling_periods_caution(trend: "Trend") -> Caution:
    if trend.joinpoints:
        effect = "Joinpoint's intervals are too narrow."
    else:
        effect = f"The interval allows for that. {_NO_BENDS}"
    events = trend.subject.events
    return Caution(f"The periods overlap, so neighbours share their {events}. {effect}")


def _seasons_caution(trend: "Trend", groups: Sequence[int]) -> Caution:
    if trend.joinpoints or (len(groups) > 0 and trend.could_be_seasons(groups[0])):
        effect = "They can pass for a trend or a bend here."
    else:
        effect = f"The fit gives each time of year its own level. {_NO_BENDS}"
    return Caution(f"Rates often rise and fall with the seasons. {effect}")


def set_aside_note(trend: "Trend", line: "Line") -> str | None:
    """Describe the bent line that fitted best, if the test for a bend did not support it."""
    search = line.fit.search if line.fit else None
    if search is None or search.set_aside is None:
        return None
    bends = trend.bends_of(line, search.set_aside)
    latest = search.set_aside.changes[-1].estimate
    ending = f"{'rise' if latest > 0 else 'fall'} of {formats.percent(abs(latest) / 100)} a year"
    return (
        f"A line with {counted(len(bends), 'bend')} ({listing(bends)}), ending in a {ending}, "
        f"was set aside as not clear enough. To see it, set the joinpoints to {len(bends)}."
    )


def unused_options_caution(settings: Settings, standard_is_chosen: bool) -> Caution | None:
    """Say which of the options that were set cannot act on ready-made rates."""
    usual = Settings.of({"measure": settings.measure})
    is_set = {
        "the standard population": standard_is_chosen,
        "the small-number rule": settings.small_numbers is not None,
        "the unit (per)": settings.per != usual.per,
        "the interval method (ci)": settings.ci != usual.ci,
        "the measure": settings.is_proportion,
        "adjusting for more than age": bool(settings.adjust_for),
        "naming the whole": settings.whole is not None,
        "wider age bands": bool(settings.bands),
        "filling hidden counts": settings.fill is not None,
        "spreading events of unknown age": settings.spread_unknown_age,
    }
    unused = [name for name, was_set in is_set.items() if was_set]
    if not unused:
        return None
    text = (
        f"These are ready-made rates, so {listing(unused, len(unused))} cannot be applied: that "
        "needs events and population by age."
    )
    if settings.small_numbers is not None:
        text += " No rate was suppressed, so check the counts before you publish."
    return Caution(text)
