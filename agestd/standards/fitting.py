"""Fit a standard to the data: agree on bands, then weight them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from agestd.errors import Caution, InputError, counted, listing, quoted
from agestd.model.ages import Band, describe_ages, merge_overlaps
from agestd.model.arrays import Floats, any_of, divide
from agestd.model.cells import ABSENT, NO_POPULATION
from agestd.model.counts import Counts, drop_ages_without_population, labels_of
from agestd.model.matching import canonical_levels, pair_columns
from agestd.model.settings import Settings
from agestd.model.standard import AnyStandard, FromData, Standard
from agestd.model.strata import Strata
from agestd.model.table import match_name
from agestd.model.words import kind_of

LOWEST_MERGED_TOP = 85


def agree_on_bands(counts: Counts, standards: Sequence[AnyStandard]) -> Counts:
    """One set of bands that suits every group and each of the standards."""
    counts = drop_ages_without_population(counts)
    fixed = [standard for standard in standards if isinstance(standard, Standard)]
    for standard in fixed:
        _check_named_ages(counts.bands, standard)
    before = counts.bands
    for standard in fixed:
        counts = _merge_to_fit(counts, standard)
    if merged := [band for band in counts.bands if band not in before]:
        whom = f"the standard {fixed[0].name}" if len(fixed) == 1 else "all the standards"
        counts = counts.noting(f"Age bands were merged into {listing(merged)} to fit {whom}.")
    counts = merge_empty_top(drop_ages_without_population(counts, zeros_too=True))
    for standard in fixed:
        unweighted = standard.fit(counts.bands).sum(axis=0) == 0
        counts = counts.without(unweighted, f"have no weight in the standard {standard.name}")
    if len(counts.bands) == 1:
        counts = counts.noting(
            Caution(
                f"There is only one age band, {counts.bands[0]}, so nothing can be adjusted for "
                "age."
            )
        )
    if describe_ages(counts.bands) != "all ages" and not counts.bands[0].is_named:
        counts = counts.noting(
            f"Rates are for {describe_ages(counts.bands)} only, with the weights rescaled within "
            "them. They cannot be compared with all-age rates."
        )
    return counts


def _check_named_ages(bands: Sequence[Band], standard: Standard) -> None:
    if (bands[0].is_named or standard.bands[0].is_named) and not {*bands} <= {*standard.bands}:
        raise InputError(
            f"The data have {describe_ages(bands)}, and the standard {standard.name} has "
            f"{describe_ages(standard.bands)}. Ages known only by name fit only a standard "
            "with the "
            "same names, or the standard “pooled”. To use another, give each label its years."
        )


def _merge_to_fit(counts: Counts, standard: Standard) -> Counts:
    bands, unions = counts.bands, []
    for target in (target for target in standard.bands if target.years > 1):
        touching = [band for band in bands if band.overlaps(target)]
        if len(touching) < 2:
            continue
        spans = merge_overlaps(touching, touching=True)
        if target.is_open and len(spans) > 1:
            raise InputError(
                f"The data skip some ages within the band {target} of the standard "
                f"{standard.name}, whose weight cannot be split. Choose a narrower age range or "
                "a standard with finer bands."
            )
        if target.is_open or spans == [target]:
            unions.append(spans[0])
    return counts.widen(merge_overlaps([*bands, *unions])) if unions else counts


def merge_empty_top(counts: Counts) -> Counts:
    """Merge the oldest bands just far enough that nobody's is empty."""
    old = [i for i, band in enumerate(counts.bands) if band.start >= LOWEST_MERGED_TOP]
    if len(old) < 2 or len(merge_overlaps(counts.bands[old[0] :], touching=True)) > 1:
        return counts
    cells = counts.cells[..., old[0] :]
    curable = (cells.population.sum(axis=-1) > 0) & ~cells.has(ABSENT | NO_POPULATION).any(axis=-1)
    population = cells.population[curable]
    empty = (population == 0).any(axis=0)
    if not empty.any():
        return counts
    first = int(empty.argmax())
    while (population[:, first:].sum(axis=1) == 0).any():
        first -= 1
    top = Band(counts.bands[old[first]].start, counts.bands[-1].end)
    note = f"Some groups have nobody in the oldest bands, so all groups end with one band, {top}."
    return counts.widen([*counts.bands[: old[first]], top]).noting(note)


def weigh(counts: Counts, standard: AnyStandard) -> tuple[Floats, list[str]]:
    """Weights of layers x bands that sum to 1, with notes on how they were made."""
    if isinstance(standard, FromData):
        weights, notes = _from_data(counts, standard)
    else:
        weights, notes = _over_layers(counts, standard)
        notes += _cut_notes(counts.bands, standard)
    peopled = counts.cells.population.any(axis=0)
    if (weights[~peopled] > 0).any():
        notes.append("Strata with no population in any group were given no weight.")
    weights = weights * peopled
    if not weights.any():
        raise InputError(f"The standard {standard.name} gives these data no weight. Use another.")
    return weights / weights.sum(), notes


def _from_data(counts: Counts, standard: FromData) -> tuple[Floats, list[str]]:
    population = counts.cells.population
    peopled = population.any(axis=0)
    whole = ~any_of(counts.cells.has(ABSENT | NO_POPULATION) & peopled, (1, 2))
    whole &= population.any(axis=(1, 2))
    if standard.id == "group":
        index = counts.labels.index(match_name("group", standard.group, counts.labels))
        if not whole[index]:
            raise InputError(
                f"{quoted(standard.group)} lacks a population at some ages, so it cannot be the "
                "standard. Choose another standard or a narrower age range."
            )
        return population[index], []
    if not whole.any():
        raise InputError(
            "No group has a population at every age, so the groups cannot make a standard. "
            "Choose a published standard or a narrower age range."
        )
    notes = []
    if not whole.all():
        partial = listing(np.array(counts.labels)[~whole])
        notes.append(f"The standard leaves out {partial}, for lack of a population at some ages.")
    population = population[whole]
    if standard.id == "mean":
        population = population / population.sum(axis=(1, 2), keepdims=True)
    return population.sum(axis=0), notes


def _over_layers(counts: Counts, standard: Standard) -> tuple[Floats, list[str]]:
    fitted, layers = standard.fit(counts.bands), counts.layers
    pairs = pair_columns(layers, standard.layers)
    notes = []
    if unused := [name for name in standard.layers.columns if name not in pairs.values()]:
        notes.append(
            f"The standard is split by {listing(unused)}, which is not being adjusted for, so "
            "those weights were added together."
        )
    matches = np.ones((len(layers), len(standard.layers)), dtype=bool)
    for ours, theirs in pairs.items():
        left, right, _ = canonical_levels(layers[ours], standard.layers[theirs])
        matches &= left[:, None] == right
    if lacking := np.flatnonzero(~matches.any(axis=1)).tolist():
        raise InputError(
            f"The standard has no weights for {quoted(', '.join(layers.iloc[lacking[0]]))}. "
            "Add them, or filter those rows out."
        )
    weights = matches @ fitted
    free = [name for name in layers.columns if name not in pairs]
    if not free:
        return weights, notes
    halves = len(free) == 1 and _is_two_sexes(layers[free[0]])
    mix = np.ones_like(weights) if halves else counts.cells.population.sum(axis=0)
    siblings = (matches[:, None] == matches[None]).all(axis=2)
    how = "equally" if halves else "as in all groups pooled"
    notes.append(f"Each age's weight is shared over {listing(free)} {how}.")
    return weights * np.nan_to_num(divide(mix, siblings @ mix)), notes


def _is_two_sexes(column: "pd.Series[str]") -> bool:
    return column.nunique() == 2 and kind_of(str(column.name), column.unique()) == "sex"


def _cut_notes(bands: Sequence[Band], standard: Standard) -> list[str]:
    edges = {edge for band in bands for edge in band}
    cut = [band for band in standard.bands if any(band.start < e < band.end for e in edges)]
    notes: list[str] = []
    if closed := [band for band in cut if not band.is_open]:
        notes.append(
            f"The data's bands cut through {listing(closed)} of the standard {standard.name}, so "
            "that weight was split evenly by year of age."
        )
    if cut and cut[-1].is_open and len(bands) > 1:
        notes.append(
            Caution(
                f"The standard {standard.name} ends with the open band {cut[-1]}, which cannot be "
                f"split, so ages {bands[-1]} carry all of its weight."
            )
        )
    if bands[-1].is_open and len(summed := [*filter(bands[-1].holds, standard.bands)]) > 1:
        notes.append(
            f"The data end with {bands[-1]}, so the weights of {summed[0]} to {summed[-1]} in the "
            f"standard {standard.name} were added up."
        )
    covered = merge_overlaps(standard.bands, touching=True)
    if partial := [band for band in bands if not any(span.holds(band) for span in covered)]:
        notes.append(
            Caution(
                f"The standard {standard.name} covers only part of {describe_ages(partial)}, "
                "which may therefore have too little weight."
            )
        )
    return notes


def stratify(counts: Counts, standard: AnyStandard, settings: Settings) -> Strata:
    """Weight counts whose bands have been agreed with the standard."""
    weights, notes = weigh(counts, standard)
    layer, band = np.nonzero(weights)
    layer_labels: Sequence[str] = labels_of(counts.layers) if len(counts.layers.columns) else [""]
    if lost := counts.cells.events[:, weights == 0].sum():
        notes.append(
            Caution(
                f"Left out {counted(lost, 'event')} in strata to which the standard gives no "
                "weight."
            )
        )
    return Strata(
        counts=counts,
        settings=settings,
        standard=standard,
        bands=tuple(counts.bands[index] for index in band),
        layers=tuple(layer_labels[index] for index in layer.tolist()),
        cells=counts.cells[:, 0]
        if weights.all() and len(weights) == 1
        else counts.cells[:, layer, band],
        weights=weights[layer, band],
        places=(layer, band),
        notes=(*counts.notes, *notes),
    )
