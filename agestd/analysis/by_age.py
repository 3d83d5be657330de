"""The detail behind adjusted rates: age-specific rates, weights and the cumulative risk."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from agestd.analysis.direct import Rates
from agestd.methods.cumulative import cumulative_risk
from agestd.model.ages import Band, merge_overlaps
from agestd.model.arrays import Floats, Ints, divide
from agestd.model.cells import ABSENT, NO_EVENTS, NO_POPULATION, SUPPRESSED
from agestd.model.person_years import yearly_counts
from agestd.model.table import with_keys

LIFETIME = Band(0, 75)


def age_specific(rates: Rates, groups: Sequence[int] | Ints | None = None) -> pd.DataFrame:
    """The working of the direct method, with one row for each group and stratum."""
    strata = rates.strata
    chosen = np.arange(len(rates.labels)) if groups is None else np.asarray(groups, dtype=int)
    cells, specific = strata.cells[chosen], rates.age_specific[chosen]
    rates_only = strata.counts.rates_only
    suppressed = np.isnan(specific) & ~strata.unknown[chosen]
    no_events = cells.has(ABSENT | SUPPRESSED | NO_EVENTS) | suppressed | rates_only
    no_population = cells.has(ABSENT | NO_POPULATION) | rates_only
    events = np.where(no_events, np.nan, cells.events)
    population = np.where(no_population, np.nan, cells.population)

    no_interval = np.isnan(specific) | (cells.population == 0)
    effective_events = np.where(no_interval, np.nan, events) / cells.clustering()
    _, effective_exposure = strata.effective(chosen)
    lower, upper = rates.simple_limits(effective_events, effective_exposure)

    weights = np.broadcast_to(strata.weights, specific.shape)
    columns = {
        "age": np.tile(strata.names, len(chosen)),
        "events": events,
        "population": population,
        "rate": specific,
        "lower": lower,
        "upper": upper,
        "share": divide(population, population.sum(axis=1, keepdims=True)),
        "weight": weights,
        "contribution": weights * specific,
    }
    keys = strata.counts.keys.iloc[np.repeat(chosen, len(strata.bands))]
    return with_keys(keys, {name: values.ravel() for name, values in columns.items()})


def risk_to_74(rates: Rates, alpha: float | None = None) -> dict[str, Floats]:
    """The cumulative risk from birth to 74, as a proportion, with its confidence limits.

    It is NaN for a group unless the rate at each of those ages is known.
    """
    settings = rates.settings
    in_lifetime = np.array([LIFETIME.holds(band) for band in rates.unmerged.bands])
    counts = yearly_counts(rates.unmerged, settings).keep_bands(in_lifetime)
    cells = counts.cells
    risk, lower, upper = np.full((3, len(rates.labels)), np.nan)
    covers_lifetime = merge_overlaps(counts.bands, touching=True) == [LIFETIME]
    counts_first_events = not settings.is_proportion and cells.repeats is None
    if covers_lifetime and counts_first_events:
        population = cells.population.sum(axis=1) / counts.inflation[:, None]
        known = ~cells.gaps.any(axis=(1, 2)) & population.all(axis=1) & ~rates.suppressed
        widths = np.array([band.years for band in counts.bands], dtype=float)
        risk[known], lower[known], upper[known] = cumulative_risk(
            cells.events.sum(axis=1)[known],
            population[known],
            widths,
            settings.ci,
            alpha or settings.alpha,
        )
    if not counts.are_counted:
        lower[:] = upper[:] = np.nan
    return {"risk_to_74": risk, "risk_lower": lower, "risk_upper": upper}
