"""Fit a standard population to the data: agree on age bands, then weight them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from agestd.errors import Caution, InputError, listing, quoted
from agestd.model.ages import Band, describe_ages, merge_overlaps
from agestd.model.arrays import Floats, Mask, any_of, divide
from agestd.model.cells import ABSENT, NO_POPULATION
from agestd.model.counts import Counts, drop_ages_without_population, labels_of
from agestd.model.matching import canonical_levels, pair_columns
from agestd.model.settings import Settings
from agestd.model.standard import AnyStandard, FromData, Standard
from agestd.model.strata import Strata
from agestd.model.table import match_name
from agestd.model.words import kind_of
from agestd.standards import notes as standard_notes

LOWEST_MERGED_TOP = 85  # empty bands below this age are never merged unasked


class BandsMerged(str):
    """The note that age bands were merged to fit several standards, which keeps the new bands."""

    bands: Sequence[Band]


def agree_on_bands(counts: Counts, standards: Sequence[AnyStandard]) -> Counts:
    """Put the counts on one set of age bands that suits every group and each of the standards."""
    counts = drop_ages_without_population(counts)
    with_own_bands = [standard for standard in standards if isinstance(standard, Standard)]
    for standard in with_own_bands:
        _check_named_ages(counts.bands, standard)
    original_bands = counts.bands
    for standard in with_own_bands:
        counts = _merge_to_fit(counts, standard)
    if merged := [band for band in counts.bands if band not in original_bands]:
        counts = counts.with_notes(_merging_note(merged, with_own_bands))
    counts = merge_empty_top(drop_ages_without_population(counts, zeros_too=True))
    for standard in with_own_bands:
        unweighted = standard.fit(counts.bands).sum(axis=0) == 0
        counts = counts.without(unweighted, f"have no weight in the standard {standard.name}")
    if len(counts.bands) == 1:
        counts = counts.with_notes(
            Caution(
                f"There is only one age band, {counts.bands[0]}, so nothing can be adjusted for "
                "age."
            )
        )
    if describe_ages(counts.bands) != "all ages" and not counts.bands[0].is_named:
        counts = counts.with_notes(
            f"Rates are for {describe_ages(counts.bands)} only, with the weights rescaled within "
            "them. They cannot be compared with all-age rates."
        )
    return counts


def _merging_note(merged: Sequence[Band], standards: Sequence[Standard]) -> str:
    start = f"Age bands were merged into {listing(merged)}"
    if len(standards) == 1:
        return f"{start} to fit the standard {standards[0].name}."
    note = BandsMerged(f"{start} to fit all the standards.")
    note.bands = merged
    return note


def _check_named_ages(bands: Sequence[Band], standard: Standard) -> None:
    """Ages such as "young" and "old" fit only a standard that has the same names."""
    any_named = bands[0].is_named or standard.bands[0].is_named
    if any_named and not set(bands) <= set(standard.bands):
        raise InputError(
            f"The data have {describe_ages(bands)}, and the standard {standard.name} has "
            f"{describe_ages(standard.bands)}. Ages known only by name fit only a standard with "
            "the same names, or the standard “pooled”. To use another, give each label its years."
        )


def _merge_to_fit(counts: Counts, standard: Standard) -> Counts:
    """Merge the data's age bands wherever several make up one band of the standard."""
    bands, unions = counts.bands, []
    for target in standard.bands:
        if target.years <= 1:
            continue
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
    """Merge the oldest age bands just far enough that every group has people in each."""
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
    return counts.widen([*counts.bands[: old[first]], top]).with_notes(note)


def weigh(counts: Counts, standard: AnyStandard) -> tuple[Floats, list[str]]:
    """Weights of layers x bands that sum to 1, with notes on how they were made."""
    if isinstance(standard, FromData):
        weights, notes = _from_data(counts, standard)
    else:
        weights, notes = _over_layers(counts, standard)
        notes += _band_mismatch_notes(counts.bands, standard)
    has_people = counts.cells.population.any(axis=0)
    if (weights[~has_people] > 0).any():
        notes.append("Strata with no population in any group were given no weight.")
    weights = np.where(has_people, weights, 0)
    if not weights.any():
        raise InputError(f"The standard {standard.name} gives these data no weight. Use another.")
    return weights / weights.sum(), notes


def _from_data(counts: Counts, standard: FromData) -> tuple[Floats, list[str]]:
    """Weights from the data's own population: one group's, all pooled, or the mean of all."""
    population = counts.cells.population
    has_people = population.any(axis=0)
    complete = ~any_of(counts.cells.has(ABSENT | NO_POPULATION) & has_people, (1, 2))
    complete &= population.any(axis=(1, 2))
    if standard.id == "group":
        index = counts.labels.index(match_name("group", standard.group, counts.labels))
        if not complete[index]:
            raise InputError(
                f"{quoted(standard.group)} lacks a population at some ages, so it cannot be the "
                "standard. Choose another standard or a narrower age range."
            )
        return population[index], []
    if not complete.any():
        raise InputError(
            "No group has a population at every age, so the groups cannot make a standard. "
            "Choose a published standard or a narrower age range."
        )
    notes = []
    if not complete.all():
        partial = listing(np.array(counts.labels)[~complete])
        notes.append(f"The standard leaves out {partial}, for lack of a population at some ages.")
    # A whole and its parts are the same people, so only one or the other may count.
    once = complete & (~counts.is_whole if standard.id == "mean" else counts.counted_once)
    population = population[once if once.any() else complete]
    if standard.id == "mean":
        population = population / population.sum(axis=(1, 2), keepdims=True)
    return population.sum(axis=0), notes


def _over_layers(counts: Counts, standard: Standard) -> tuple[Floats, list[str]]:
    """A standard's weights for each layer of the data, such as each sex when that is adjusted for.

    If the standard is not split by such a column, each age's weight is shared out over its levels.
    """
    fitted, layers = standard.fit(counts.bands), counts.layers
    pairs = pair_columns(layers, standard.layers)
    notes = []
    if unused := [name for name in standard.layers.columns if name not in pairs.values()]:
        notes.append(
            f"The standard is split by {listing(unused)}, which is not being adjusted for, so "
            "those weights were added together."
        )
    matches = _match_layers(layers, standard, pairs)
    weights = matches @ fitted
    unmatched = [name for name in layers.columns if name not in pairs]
    if not unmatched:
        return weights, notes
    if len(unmatched) == 1 and _is_two_sexes(layers[unmatched[0]]):
        sizes, how = np.ones_like(weights), "equally"
    else:
        sizes, how = counts.cells.population.sum(axis=0), "as in all groups pooled"
    notes.append(f"Each age's weight is shared over {listing(unmatched)} {how}.")
    share_a_weight = (matches[:, None] == matches[None]).all(axis=2)
    return weights * np.nan_to_num(divide(sizes, share_a_weight @ sizes)), notes


def _match_layers(layers: pd.DataFrame, standard: Standard, pairs: dict[str, str]) -> Mask:
    """The data's layers x the standard's: true where they agree in every paired column."""
    matches = np.ones((len(layers), len(standard.layers)), dtype=bool)
    for data_column, standard_column in pairs.items():
        in_data, in_standard, _ = canonical_levels(
            layers[data_column], standard.layers[standard_column]
        )
        matches &= in_data[:, None] == in_standard
    if lacking := np.flatnonzero(~matches.any(axis=1)).tolist():
        raise InputError(
            f"The standard has no weights for {quoted(', '.join(layers.iloc[lacking[0]]))}. "
            "Add them, or filter those rows out."
        )
    return matches


def _is_two_sexes(column: "pd.Series[str]") -> bool:
    return column.nunique() == 2 and kind_of(str(column.name), column.unique()) == "sex"


def _band_mismatch_notes(bands: Sequence[Band], standard: Standard) -> list[str]:
    """Say how weights were split or added where the data's age bands are not the standard's."""
    edges = {edge for band in bands for edge in band}
    cut = [band for band in standard.bands if any(band.start < edge < band.end for edge in edges)]
    oldest, notes = bands[-1], []
    if closed := [band for band in cut if not band.is_open]:
        notes.append(standard_notes.weight_split(standard.name, closed))
    if cut and cut[-1].is_open and len(bands) > 1:
        notes.append(standard_notes.open_band_not_split(standard.name, cut[-1], oldest))
    within_oldest = [band for band in standard.bands if oldest.holds(band)]
    if oldest.is_open and len(within_oldest) > 1:
        notes.append(standard_notes.weights_added(standard.name, within_oldest, oldest))
    covered = merge_overlaps(standard.bands, touching=True)
    if partial := [band for band in bands if not any(span.holds(band) for span in covered)]:
        notes.append(standard_notes.ages_partly_covered(standard.name, partial))
    return notes


def stratify(counts: Counts, standard: AnyStandard, settings: Settings) -> Strata:
    """Attach the standard's weights to counts whose age bands have been agreed with it."""
    weights, notes = weigh(counts, standard)
    layer, band = np.nonzero(weights)
    layer_labels: Sequence[str] = labels_of(counts.layers) if len(counts.layers.columns) else [""]
    if lost := counts.cells.events[:, weights == 0].sum():
        where = "in strata to which the standard population gives no weight"
        notes.append(
            Caution(
                f"Left out {counts.subject.counted(lost)} {where}.",
                without_counts=f"Left out some {counts.subject.events} {where}.",
            )
        )
    if len(weights) == 1 and weights.all():
        cells = counts.cells[:, 0]  # the usual case, which needs no copy
    else:
        cells = counts.cells[:, layer, band]
    return Strata(
        counts=counts,
        settings=settings,
        standard=standard,
        bands=tuple(counts.bands[index] for index in band),
        layers=tuple(layer_labels[index] for index in layer.tolist()),
        cells=cells,
        weights=weights[layer, band],
        places=(layer, band),
        notes=(*counts.notes, *counts.safe_to_show(notes)),
    )
