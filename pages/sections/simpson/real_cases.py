"""Real cases, each in three steps."""

from dataclasses import replace

from agestd.charts import colours_for
from agestd.charts.by_age import paired_bars
from agestd.charts.live import Frame, Live
from agestd.charts.live.controls import Chip, Chips, Select
from agestd.charts.stacks import pyramids_and_stacks
from agestd.teaching.cases import CASES, STEPS
from pages.shell import display, live, state


def show() -> None:
    name = state.recall_one("case", CASES, next(iter(CASES)))
    case, step = CASES[name], state.recall_one("case.step", STEPS, "crude")
    rates, groups = case.pair.rates, [int(case.pair.groups[0]), int(case.pair.baselines[0])]
    colours = colours_for(rates.labels)
    pictures = pyramids_and_stacks([(rates, False), (rates, True)], groups, colours)
    ends = ["crude", "adjusted"]
    frames = [
        Frame(both, case.finding(end), case.takeaway, {"case.step": end})
        for both, end in zip(pictures, ends, strict=True)
    ]
    if step == "split":
        by_age = replace(paired_bars(rates, groups, colours), width=1.5)
        frames, ends = [Frame([pictures[0][0], by_age], case.finding(step), case.takeaway)], [step]
    chips = [
        Chip(key, label, {"case.step": key}, ends.index(key) if key in ends else None)
        for key, label in STEPS.items()
    ]
    controls = [
        Chips("case.step", "Step", step, chips),
        Select("case", "Case", name, [*CASES], [case.sample.title for case in CASES.values()]),
    ]
    live.show(Live(frames, ends.index(step), controls, linked=step != "split"))
    if not display.presenting():
        display.source(case.sample)
