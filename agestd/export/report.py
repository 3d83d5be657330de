"""A report in one HTML file that needs no network and prints well."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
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
from agestd.charts.live.weights import Subject
from agestd.charts.maps import place_map
from agestd.charts.picture import Picture
from agestd.charts.sensitivity import ratio_by_standard
from agestd.charts.shading import Shading, colours_across
from agestd.charts.trend import course
from agestd.errors import Caution, Receipt
from agestd.export import live
from agestd.export.images import to_svg
from agestd.export.pages import render
from agestd.export.renderer import CANNOT_DRAW, can_draw
from agestd.model.table import Table
from agestd.narrative import Finding, basis
from agestd.narrative.compare import pair_finding
from agestd.narrative.direct import rates_finding
from agestd.narrative.glossary import terms_in
from agestd.narrative.methods import READY_MADE_METHODS, REFERENCES, methods_paragraph
from agestd.narrative.modification import crossing_warning
from agestd.narrative.sensitivity import sensitivity_finding
from agestd.narrative.tables import Display, by_age_tables, comparison_table, rates_table
from agestd.narrative.trend import gap_finding, segments_table, trend_finding
from agestd.places.matching import Placing

Item = Finding | Picture | Display | Live | str


@dataclass(frozen=True)
class Section:
    title: str
    items: Sequence[Item]

    @property
    def words(self) -> str:
        findings = (" ".join(item) for item in self.items if isinstance(item, Finding))
        return " ".join(
            [*findings, *(f"{c.title} {c.subtitle}" for c in self.items if isinstance(c, Picture))]
        )


def report(
    table: Table,
    rates: Rates,
    pair: tuple[int, int],
    highlighted: Sequence[int],
    *,
    title: str,
    source: str = "",
    noun: str = "rate",
    further: Section | None = None,
    placing: Placing | None = None,
) -> str:
    """The second of `pair` is the baseline. `further` holds what another page was showing."""
    colours = colours_for([rates.labels[index] for index in highlighted])
    sections = list(_sections(table, rates, Subject(pair, colours, noun), highlighted, placing))
    if placing and rates.shown.any():
        sections.insert(1, _maps(rates, placing, noun))
    sections[1:1] = [further] if further else []
    more_notes = [item for item in further.items if isinstance(item, str)] if further else []
    methods, references = methods_paragraph(
        rates, pair[0] != pair[1], further.words if further else ""
    )
    return _render(
        sections,
        title=title,
        source=source,
        receipt=next((note for note in rates.notes if isinstance(note, Receipt)), ""),
        basis=basis(rates),
        notes=[
            n
            for n in rates.notes
            if isinstance(n, Caution) or not (n in more_notes or isinstance(n, Receipt))
        ],
        methods=methods,
        references=references,
    )


def trend_report(section: Section, source: str, title: str | None = None) -> str:
    """For ready-made rates, of which nothing but a trend can be told."""
    notes = [item for item in section.items if isinstance(item, str)]
    shown = [item for item in section.items if type(item) not in (str, Receipt)]
    return _render(
        [Section(section.title, shown)],
        title=title or f"Trend: {source}",
        source=source,
        receipt=next((note for note in notes if isinstance(note, Receipt)), ""),
        basis="Ready-made rates, in the file's own unit",
        notes=[note for note in notes if not isinstance(note, Receipt)],
        methods=READY_MADE_METHODS,
        references=[REFERENCES["joinpoint"]],
    )


def trend_section(trend: Trend) -> Section:
    groups = list(range(len(trend.keys)))
    few, items = groups[: len(PALETTE)], list[Item]()
    colours = colours_for([trend.labels[group] for group in few])
    for group in few:
        items += [trend_finding(trend, group, "rate")]
        items += [course(trend, group, colours[trend.labels[group]])]
    items += [gap_finding(trend, 0, 1)] if len(groups) == 2 else []
    return Section("Trends", [*items, segments_table(trend, groups), *trend.notes])


def _render(sections: Sequence[Section], **parts: object) -> str:
    views = [item for section in sections for item in section.items if isinstance(item, Live)]
    return render(
        "report.html",
        **parts,
        live=live.embedding(views) if views and can_draw() else None,
        today=datetime.date.today().isoformat(),
        sections=sections,
        terms=terms_in(*(section.words for section in sections)),
        kind=lambda item: type(item).__name__,
        svg=lambda chart: to_svg(chart, titled=False) if can_draw() else CANNOT_DRAW,
    )


def _moving(table: Table, rates: Rates, subject: Subject, placing: Placing | None) -> list[Item]:
    standards, (one, other) = live.standards_for(table, rates), subject.pair
    views: list[Item] = []
    if len(rates.labels) > 2 or one == other or rates.strata.counts.rates_only:
        views.append(live.ranking_view(standards, rates, subject, placing))
    if one != other and rates.shown[[one, other]].all() and not rates.strata.counts.rates_only:
        views.append(live.adjusting_view(standards, rates, subject))
    return [*views, *[f"{live.GIVES_AWAY} So no other is offered."] * rates.hides_some_ages]


def _sections(
    table: Table,
    rates: Rates,
    subject: Subject,
    highlighted: Sequence[int],
    placing: Placing | None,
) -> Iterator[Section]:
    (pair, colours, noun, _), cautions = subject, [n for n in rates.notes if isinstance(n, Caution)]
    charts: list[Item] = []
    if rates.shown.any():
        charts = [*_moving(table, rates, subject, placing), crude_and_adjusted(rates, colours)]
    yield Section(
        "Main finding", [rates_finding(rates, pair, noun), *cautions, *charts, rates_table(rates)]
    )

    if pair[0] != pair[1]:
        focus, comparison = Comparison.of_pair(rates, *pair), Comparison.of_all(rates, pair[1])
        about_pair: list[Item] = [pair_finding(focus, noun)] if rates.shown.sum() > 2 else []
        about_pair += filter(None, [focus.overlap, crossing_warning(focus)])
        about_pair += [ratios_to_baseline(comparison, colours)] if rates.shown.sum() > 2 else []
        yield Section(
            f"Compared with {rates.labels[pair[1]]}",
            [*about_pair, comparison_table(comparison), f"Differences are {rates.settings.unit}."],
        )

    counted = not rates.strata.counts.rates_only
    if counted and not rates.strata.bands[0].is_named:
        yield _choice_of_standard(table, rates, pair, colours)

    pictures = [
        rates_by_age(rates, highlighted, colours),
        *([age_structures(rates, highlighted, colours)] if counted else []),
    ]
    yield Section("Rates by age", [*pictures, *by_age_tables(rates, highlighted)])


def _maps(rates: Rates, placing: Placing, noun: str) -> Section:
    shadings = [Shading.of_rates(rates, adjusted, noun) for adjusted in (True, False)]
    shadings = [shading for shading in shadings if not np.isnan(shading.values).all()]
    scales = colours_across([[shading] for shading in shadings])
    maps = (place_map(placing, *pair) for pair in zip(shadings, scales, strict=True))
    return Section("Maps", [*maps, *filter(None, [placing.note, placing.atlas.credit])])


def _choice_of_standard(
    table: Table, rates: Rates, pair: tuple[int, int], colours: Mapping[str, str]
) -> Section:
    result = beside_published(table, rates.strata.standard, rates.settings)
    verdict = Verdict.of(result, *pair)
    chart: list[Item] = []
    if verdict:
        chart += filter(None, [live.dial_view(verdict, colours)])
        chart.append(ratio_by_standard(verdict, range(len(result.ids)), colours))
    own_notes = [
        note
        for note in result.notes
        if note not in rates.notes and not note.startswith("No adjusted rate")
    ]
    return Section(
        "Does the choice of standard matter?",
        [sensitivity_finding(result, verdict, pair), *chart, *own_notes],
    )
