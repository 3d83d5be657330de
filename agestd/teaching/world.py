"""The lesson's step on real countries."""

from collections.abc import Sequence

from agestd.analysis.direct import direct
from agestd.analysis.pair_scan import scan
from agestd.charts import PALETTE
from agestd.charts.live.explore import Moment, explore_frames
from agestd.charts.picture import Picture
from agestd.charts.shading import Shading
from agestd.model import formats
from agestd.model.arrays import rank_descending
from agestd.narrative import Finding
from agestd.narrative.direct import group_sentence
from agestd.places.matching import placing_of
from agestd.samples import bundled
from agestd.teaching.step import Step


def whole_world() -> Step:
    rates = direct(bundled()["world"].table, by="country", where={"year": 2020})
    japan, total, pairs = rates.labels.index("Japan"), len(rates.labels), scan(rates)
    before, after = (
        int(rank_descending(values)[japan]) for values in (rates.crude, rates.adjusted)
    )
    positions = ["Own ages (crude)", "The same ages (WHO standard)"]
    lanes = [
        [Moment(Shading.of_rates(rates, adjusted, "death rate"), Finding(""), {})]
        for adjusted in (False, True)
    ]
    frames = explore_frames(lanes, [""], placing_of(rates.strata.counts.keys), {japan: PALETTE[0]})
    guesses = ["Still in the highest third", "In the middle", "In the lowest third"]

    def show(position: str) -> tuple[Sequence[Picture], str]:
        adjusted = positions.index(position)
        return frames[adjusted].pictures[:1], group_sentence(rates, japan, bool(adjusted))

    return Step(
        f"These are the United Nations' estimates for {total} countries in 2020, a pandemic year. "
        f"Japan's crude death rate is the {formats.ordinal(before)} highest.",
        "Where will Japan be once every country has the same ages?",
        guesses,
        guesses[3 * (after - 1) // total],
        "Give every country",
        positions,
        positions[0],
        show,
        f"Japan drops to {formats.ordinal(after)} of {total}. Adjusting reverses "
        f"{formats.percent(pairs.flips / pairs.pairs)} of all pairs of countries, so the crude "
        "rate is no better than a coin at telling where the risk is higher. Look up your own "
        "country on the Explore page.",
    )
