"""The lesson's step on real countries."""

from agestd.analysis.direct import direct
from agestd.analysis.pair_scan import scan
from agestd.charts import PALETTE
from agestd.charts.live.explore import Moment, explore_frames
from agestd.charts.shading import Shading
from agestd.model import formats
from agestd.model.arrays import rank_descending
from agestd.narrative import Finding
from agestd.narrative.direct import group_sentence
from agestd.places.matching import placing_of
from agestd.samples import bundled
from agestd.teaching.step import Shown, Step, credit_of


def whole_world() -> Step:
    """Ask where Japan ranks among all countries once they are adjusted for age."""
    rates = direct(bundled()["world"].table, by="country", where={"year": 2020})
    japan, total = rates.labels.index("Japan"), len(rates.labels)
    pairs = scan(rates)
    crude_rank, adjusted_rank = (
        int(rank_descending(values)[japan]) for values in (rates.crude, rates.adjusted)
    )
    positions = ["Own ages (crude)", "The same ages (WHO standard)"]
    lanes = [
        [Moment(Shading.of_rates(rates, adjusted), Finding(""), {})] for adjusted in (False, True)
    ]
    frames = explore_frames(lanes, [""], placing_of(rates.strata.counts.keys), {japan: PALETTE[0]})
    guesses = ["Still in the highest third", "In the middle", "In the lowest third"]
    third = 3 * (adjusted_rank - 1) // total

    def show(position: str) -> Shown:
        index = positions.index(position)
        world_map = frames[index].pictures[0]
        return Shown([world_map], group_sentence(rates, japan, adjusted=index == 1))

    return Step(
        credit=credit_of("world"),
        setting=(
            f"These are the United Nations' estimates for {total} countries in 2020, a pandemic "
            f"year. Japan's crude death rate is the {formats.ordinal(crude_rank)} highest."
        ),
        question="Where will Japan be once every country has the same ages?",
        guesses=guesses,
        right=guesses[third],
        control="Give every country",
        positions=positions,
        start=positions[0],
        show=show,
        explanation=(
            f"Japan drops to {formats.ordinal(adjusted_rank)} of {total}. Adjusting reverses "
            f"{formats.percent(pairs.flips / pairs.pairs)} of all pairs of countries, so the crude "
            "rate is no better than a coin at telling where the risk is higher. Look up your own "
            "country on the Explore page."
        ),
    )
