"""A report in one HTML file that needs no network and prints well."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from agestd.analysis.comparison import Comparison
from agestd.analysis.direct import Rates
from agestd.analysis.sensitivity import beside_published
from agestd.analysis.trend_lines import Trend
from agestd.analysis.verdict import Verdict
from agestd.charts import PALETTE, colours_for
from agestd.charts.by_age import age_structures, rates_by_age
from agestd.charts.direct import crude_and_adjusted
from agestd.charts.forest import ratios_to_baseline
from agestd.charts.live import Live
from agestd.charts.live.weights import Focus
from agestd.charts.maps import place_map
from agestd.charts.picture import Picture
from agestd.charts.sensitivity import ratio_by_standard
from agestd.charts.shading import Shading, colours_across
from agestd.charts.trend import trend_chart
from agestd.errors import Caution, Receipt, Topic, is_about
from agestd.export import live
from agestd.export.images import to_svg
from agestd.export.pages import render
from agestd.export.renderer import CANNOT_DRAW, can_draw
from agestd.model.subject import Subject
from agestd.model.table import Table
from agestd.narrative import Finding, basis
from agestd.narrative.compare import pair_finding
from agestd.narrative.direct import rates_finding
from agestd.narrative.glossary import terms_in
from agestd.narrative.methods import READY_MADE_METHODS, REFERENCES, methods_paragraph
from agestd.narrative.modification import crossing_warning
from agestd.narrative.sensitivity import sensitivity_finding
from agestd.narrative.subject import credit
from agestd.narrative.tables import Display, by_age_tables, comparison_table, rates_table
from agestd.narrative.trend import segments_table, trend_finding
from agestd.narrative.trend_gaps import gap_finding
from agestd.places.matching import Placing

Item = Finding | Picture | Display | Live | str


@dataclass(frozen=True)
class Section:
    """A titled part of a report: findings, pictures, tables and notes, in order."""

    title: str
    items: Sequence[Item]

    @property
    def words(self) -> str:
        """The text of its findings and captions, to be searched for terms and methods."""
        findings = [" ".join(item) for item in self.items if isinstance(item, Finding)]
        pictures = [item for item in self.items if isinstance(item, Picture)]
        captions = [f"{picture.title} {picture.subtitle}" for picture in pictures]
        return " ".join(findings + captions)

    @property
    def notes(self) -> list[str]:
        """The items that are plain text, cautions and receipts included."""
        return [item for item in self.items if isinstance(item, str)]


def report(
    table: Table,
    rates: Rates,
    pair: tuple[int, int],
    highlighted: Sequence[int],
    *,
    name: str | None = None,
    title: str | None = None,
    citation: str | None = None,
    further: Section | None = None,
    placing: Placing | None = None,
) -> str:
    """Write the report on a set of adjusted rates, as HTML.

    The second of `pair` is the baseline. `name` is that of the data's file, `citation` is their
    source in full, and `further` holds what another page was showing.
    """
    colours = colours_for([rates.labels[index] for index in highlighted])
    focus = Focus(pair, colours)
    compared = pair[0] != pair[1]

    sections = [_main_finding(table, rates, focus, placing)]
    if further:
        sections.append(further)
    if placing and rates.has_rate.any():
        sections.append(_maps(rates, placing))
    if compared:
        sections.append(_comparison(rates, focus))
    if not rates.strata.counts.rates_only and not rates.strata.bands[0].is_named:
        sections.append(_choice_of_standard(table, rates, pair, colours))
    sections.append(_rates_by_age(rates, highlighted, colours))

    methods, references = methods_paragraph(rates, compared, further.words if further else "")
    return _render(
        sections,
        credit(rates.subject, name),
        title=title or rates.subject.title or f"Age-adjusted {rates.rate_name}",
        source=citation or (name if rates.subject.source else None),
        receipt=_receipt(rates.notes),
        basis=basis(rates),
        notes=_closing_notes(rates.notes, already_shown=further.notes if further else []),
        methods=methods,
        references=references,
    )


def trend_report(section: Section, subject: Subject, name: str, title: str | None = None) -> str:
    """Write the report on ready-made rates, which can only be analysed for their trend."""
    # Notes move to the end of the report. Cautions also stay where they are.
    items = [
        item for item in section.items if isinstance(item, Caution) or not isinstance(item, str)
    ]
    return _render(
        [Section(section.title, items)],
        credit(subject, name),
        title=title or subject.title or f"Trend in the {subject.rate_name()}",
        source=name if subject.source else None,
        receipt=_receipt(section.notes),
        basis="Ready-made rates, in the file's own unit",
        notes=_closing_notes(section.notes),
        methods=READY_MADE_METHODS,
        references=[REFERENCES["joinpoint"]],
    )


def trend_section(trend: Trend) -> Section:
    """Tabulate every group's trend, and draw as many as there are colours."""
    groups = list(range(len(trend.keys)))
    drawn = groups[: len(PALETTE)]
    colours = colours_for([trend.labels[group] for group in drawn])
    items: list[Item] = []
    for group in drawn:
        items.append(trend_finding(trend, group))
        items.append(trend_chart(trend, group, colours[trend.labels[group]]))
    pairs = trend.pairs_to_compare
    for group, baseline in pairs[: len(PALETTE)]:
        items.append(gap_finding(trend, group, baseline, len(pairs)))
    return Section("Trends", [*items, segments_table(trend, groups), *trend.notes])


def _receipt(notes: Sequence[str]) -> Receipt | None:
    """Find the note that says how the file was read, which goes under the title."""
    return next((note for note in notes if isinstance(note, Receipt)), None)


def _closing_notes(notes: Sequence[str], already_shown: Sequence[str] = ()) -> list[str]:
    """Choose the notes for the end of a report. Only a caution is worth repeating there."""
    closing = []
    for note in notes:
        is_new = note not in already_shown and not isinstance(note, Receipt)
        if is_new or isinstance(note, Caution):
            closing.append(note)
    return closing


def _render(sections: Sequence[Section], about: str, **parts: object) -> str:
    """`about` stands under the title, and under each picture that has no credit of its own."""
    items = [item for section in sections for item in section.items]
    views = [item.credited(about) for item in items if isinstance(item, Live)]
    return render(
        "report.html",
        **parts,
        about=about,
        live=live.embedding(views) if views and can_draw() else None,
        today=datetime.date.today().isoformat(),
        sections=sections,
        terms=terms_in(*(section.words for section in sections)),
        type_name=lambda item: type(item).__name__,
        is_caution=lambda item: isinstance(item, Caution),
        svg=lambda chart: to_svg(chart, titled=False) if can_draw() else CANNOT_DRAW,
    )


def _main_finding(table: Table, rates: Rates, focus: Focus, placing: Placing | None) -> Section:
    items: list[Item] = [rates_finding(rates, focus.pair)]
    items += [note for note in rates.notes if isinstance(note, Caution)]
    if rates.has_rate.any():
        items += _live_views(table, rates, focus, placing)
        items.append(crude_and_adjusted(rates, focus.colours))
    items.append(rates_table(rates))
    return Section("Main finding", items)


def _live_views(table: Table, rates: Rates, focus: Focus, placing: Placing | None) -> list[Item]:
    """Make the pictures in which the reader can switch the standard."""
    standards = live.standards_for(table, rates)
    one, other = focus.pair
    has_pyramids = one != other and not rates.strata.counts.rates_only
    items: list[Item] = []
    if len(rates.labels) > 2 or not has_pyramids:
        items.append(live.ranking_view(standards, rates, focus, placing))
    if has_pyramids and rates.has_rate[[one, other]].all():
        items.append(live.adjusting_view(standards, rates, focus))
    if rates.hides_some_ages:
        items.append(f"{live.GIVES_AWAY} So no other is offered.")
    return items


def _maps(rates: Rates, placing: Placing) -> Section:
    shadings = [Shading.of_rates(rates, adjusted) for adjusted in (True, False)]
    shadings = [shading for shading in shadings if not np.isnan(shading.values).all()]
    scales = colours_across([[shading] for shading in shadings])
    maps = [
        place_map(placing, shading, scale) for shading, scale in zip(shadings, scales, strict=True)
    ]
    notes = [note for note in (placing.note, placing.atlas.credit) if note]
    return Section("Maps", [*maps, *notes])


def _comparison(rates: Rates, focus: Focus) -> Section:
    group, baseline = focus.pair
    pair = Comparison.of_pair(rates, group, baseline)
    all_groups = Comparison.of_all(rates, baseline)
    # With two groups, the main finding is about this pair already.
    more_than_two = rates.has_rate.sum() > 2
    items: list[Item] = []
    if more_than_two:
        items.append(pair_finding(pair))
    items += [warning for warning in (pair.overlap, crossing_warning(pair)) if warning]
    if more_than_two:
        items.append(ratios_to_baseline(all_groups, focus.colours))
    items += [comparison_table(all_groups), f"Differences are {rates.settings.unit}."]
    return Section(f"Compared with {rates.labels[baseline]}", items)


def _choice_of_standard(
    table: Table, rates: Rates, pair: tuple[int, int], colours: Mapping[str, str]
) -> Section:
    result = beside_published(table, rates.strata.standard, rates.settings)
    verdict = Verdict.of(result, *pair)
    items: list[Item] = [sensitivity_finding(result, verdict, pair)]
    if verdict and not verdict.rests_on_suppressed_counts:
        if dial := live.dial_view(verdict, colours):
            items.append(dial)
        items.append(ratio_by_standard(verdict, range(len(result.ids)), colours))
    for note in result.notes:
        if note not in rates.notes and not is_about(note, Topic.NO_RATE):
            items.append(note)
    return Section("Does the choice of standard matter?", items)


def _rates_by_age(rates: Rates, highlighted: Sequence[int], colours: Mapping[str, str]) -> Section:
    items: list[Item] = [rates_by_age(rates, highlighted, colours)]
    if not rates.strata.counts.rates_only:
        items.append(age_structures(rates, highlighted, colours))
    items += by_age_tables(rates, highlighted)
    return Section("Rates by age", items)
