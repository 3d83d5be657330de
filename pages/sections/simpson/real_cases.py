"""Real cases, each in three steps: the crude rates, the rates by age, and the adjusted rates."""

from dataclasses import replace

from agestd.charts import colours_for
from agestd.charts.by_age import paired_bars
from agestd.charts.live import Frame, Live
from agestd.charts.live.controls import Chip, Chips
from agestd.charts.stacks import pyramids_and_stacks
from agestd.narrative.subject import credit
from agestd.teaching.cases import CASES, STEPS, Case
from pages.shell import app_settings, controls, display, live


def show() -> None:
    titles = {name: case.sample.title for name, case in CASES.items()}
    choice = live.select("Case", app_settings.CASE, titles)
    case, step = CASES[choice.value], app_settings.CASE_STEP.get(STEPS, "crude")
    frames, name = _frames(case, step), app_settings.CASE_STEP.name
    ready = list(frames)
    chips = [
        Chip(key, label, {name: key}, ready.index(key) if key in ready else None)
        for key, label in STEPS.items()
    ]
    beside = [Chips(name, "Step", step, chips), choice]
    view = Live(list(frames.values()), ready.index(step), beside, linked=step != "split")
    live.show(view, credit=credit(case.pair.rates.subject))
    if not controls.presenting():
        display.source(case.sample)


def _frames(case: Case, step: str) -> dict[str, Frame]:
    """The steps that the browser can move between. The rates by age need other pictures."""
    rates, groups = case.pair.rates, [int(case.pair.groups[0]), int(case.pair.baselines[0])]
    colours = colours_for(rates.labels)
    crude, adjusted = pyramids_and_stacks([(rates, False), (rates, True)], groups, colours)
    if step == "split":
        pyramids, by_age = crude[0], replace(paired_bars(rates, groups, colours), width=1.5)
        return {step: Frame([pyramids, by_age], case.finding(step), case.takeaway)}
    return {
        key: Frame(pictures, case.finding(key), case.takeaway, {app_settings.CASE_STEP.name: key})
        for key, pictures in (("crude", crude), ("adjusted", adjusted))
    }
