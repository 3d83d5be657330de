"""Every setting of the app, declared once.

The address, the project file and the browser's copy all follow from these declarations. Names and
values are a stored format, so old ones must keep working.
"""

from agestd.methods.poisson import METHODS as SMR_METHODS
from agestd.model.settings import FILLS
from agestd.model.small_numbers import RULES
from pages.shell.setting_types import (
    AgeRange,
    Choice,
    Flag,
    MultipleChoice,
    Number,
    Scope,
    Setting,
    Shares,
    Text,
    TypedWork,
)

# The sidebar
DATA = Choice("data", Scope.LASTING)
UPLOAD = "upload"  # the value of DATA for the visitor's own table
COMPARE_BY = MultipleChoice("by", Scope.ROWS)
FILTER = Choice("where.*", Scope.ROWS)  # one for each column
KEPT_LEVELS = MultipleChoice("keep.*", Scope.ROWS)  # the filters that remedies set
WHOLE = Choice("whole", Scope.ROWS)
STANDARD = Choice("standard", Scope.LASTING)
STANDARD_GROUP = Choice("standard_group", Scope.DATA)
UNIT = Choice(
    "per",
    Scope.LASTING,
    {str(per): f"Per {per:,}" for per in (100, 1000, 10_000, 100_000, 1_000_000)},
    default="100000",
)
AGES = AgeRange("ages", Scope.ROWS)
MEASURE = Choice(
    "measure",
    Scope.ROWS,
    {"rate": "Counts over time (a rate)", "proportion": "A share of people (prevalence, risk)"},
)
INTERVAL_METHOD = Choice("ci", Scope.LASTING)
CONFIDENCE_LEVEL = Choice(
    "level",
    Scope.LASTING,
    {level: f"{level}%" for level in ("80", "90", "95", "99", "99.8")},
    default="95",
)
SMALL_NUMBER_RULE = Choice(
    "rule",
    Scope.LASTING,
    {"flag": "Flag, but show"} | {key: f"Hide as {rule.name} does" for key, rule in RULES.items()},
)
WIDER_BANDS = MultipleChoice("bands", Scope.ROWS)
FILL = Choice("fill", Scope.ROWS, {"none": "Give no rate", **FILLS})
SPREAD_UNKNOWN_AGE = Flag("spread", Scope.ROWS)
PRESENT = Flag("present", Scope.LASTING)

# Several pages
TAB = Choice("tab.*", Scope.LASTING)  # one for each row of tabs
GROUP = Choice("a", Scope.DATA)
BASELINE = Choice("b", Scope.DATA)
ALSO_HIGHLIGHTED = MultipleChoice("also", Scope.DATA)
SHOW_CRUDE = Flag("crude", Scope.LASTING)
STORY_STEP = Choice("story", Scope.LASTING)
SECOND_FACTOR = Choice("factor", Scope.DATA)
MAP = Choice(
    "map",
    Scope.DATA,
    {
        "auto": "As the labels show",
        "countries": "Countries",
        "states": "US states",
        "counties": "US counties",
        "none": "No map",
    },
)

# Home
ADJUST = Flag("adjust", Scope.LASTING)

# Data
TYPED_TABLE = TypedWork("typed")
PASTED_CELLS = TypedWork("pasted")

# Compare
SUMMARY = Choice(
    "summary",
    Scope.LASTING,
    {
        "rate": "Adjusted rate",
        "lost": "Years of life lost",
        "life": "Life expectancy",
        "risk": "Cumulative risk",
    },
)
YEARS_LOST_BEFORE = Choice("summary.before", Scope.LASTING)
LIFE_EXPECTANCY_AT = Choice("summary.at", Scope.LASTING)
AGAINST = Choice(
    "against", Scope.DATA, {"baseline": "Nothing", "rest": "The rest", "whole": "The whole"}
)
RISK_IN_TABLE = Flag("risk", Scope.DATA)
LOG_SCALE = Flag("log", Scope.LASTING)
DEPRIVATION_ORDER = MultipleChoice("order", Scope.DATA)
WORKING_GROUP = Choice("working", Scope.DATA)

# Explore
EXPLORE_BY = MultipleChoice("explore.by", Scope.DATA)
EXPLORE_SHOWS = Choice(
    "explore.show",
    Scope.DATA,
    {"rates": "Rates", "whole": "Against the whole", "rest": "Against the rest", "smr": "SMRs"},
)
FIND_PARADOX = Flag("explore.paradox", Scope.DATA)
TOUR = Choice("explore.tour", Scope.DATA)
# While the world stands in for the visitor's data, choices in it are kept apart from theirs.
STAND_IN_GROUP = Choice("explore.a", Scope.DATA)
STAND_IN_BASELINE = Choice("explore.b", Scope.DATA)
STAND_IN_FILTER = Choice("explore.where.*", Scope.DATA)

# Simpson's paradox
LAB_NUMBER = Number("lab.*", Scope.LASTING)  # each city's share of old people, and its rates
CASE = Choice("case", Scope.LASTING)
CASE_STEP = Choice("case.step", Scope.LASTING)

# Sensitivity
SHOWN_STANDARDS = MultipleChoice("standards", Scope.LASTING)
ORDER_FROM_STANDARD = Choice("standards.from", Scope.LASTING, default="segi")
ORDER_TO_STANDARD = Choice("standards.to", Scope.LASTING, default="esp2013")
DIAL_AGE = Number("dial", Scope.LASTING)
DRAWN_STANDARD = Shares("dial.drawn", Scope.DATA)

# Indirect
REFERENCE = Choice("reference", Scope.DATA)
OBSERVED_TOTAL = TypedWork("total.*")
SMR_INTERVAL = Choice(
    "smr",
    Scope.LASTING,
    {key: name[0].upper() + name[1:] for key, name in SMR_METHODS.items()},
    default="exact",
)
OVERDISPERSED = Flag("smr.overdispersed", Scope.LASTING)
SMOOTH = Flag("smr.smooth", Scope.LASTING)
CALCULATOR_OBSERVED = Number("calculator.observed", Scope.LASTING, 0, 10**9, default=30)
CALCULATOR_EXPECTED = Number("calculator.expected", Scope.LASTING, 0.0, 1e9, default=20.0)

# Trends
TREND_TIME = Choice("trend.time", Scope.DATA)
TREND_RANGE = Text("trend.range", Scope.DATA)
TREND_EXCLUDED = MultipleChoice("trend.exclude", Scope.DATA)
TREND_WITH_CRUDE = Flag("trend.crude", Scope.DATA, default=True)
JOINPOINTS = Choice(
    "trend.joinpoints",
    Scope.DATA,
    {"auto": "As many as the data show"} | {str(count): str(count) for count in range(6)},
)
POOLED_YEARS = Choice(
    "trend.years",
    Scope.DATA,
    {"1": "Each on its own"} | {str(years): f"Pooled by {years}" for years in (2, 3, 5, 10)},
)
EVENTS_FROM = Choice("trend.from", Scope.DATA)
EVENTS_TO = Choice("trend.to", Scope.DATA)

# Learn
LESSON_STEP = Choice("learn.step", Scope.LASTING)
LESSON_CONTROL = Choice("learn.control*", Scope.LASTING)  # one for each step
PREDICTION = TypedWork("guess.*")
EXERCISE_KIND = Choice("learn.kind", Scope.LASTING)
EXERCISE_ANSWER = TypedWork("exercise.*")
SHEET_NUMBER = Number("learn.number", Scope.LASTING, 0, 999_999_999, default=1)
CLASS_SIZE = Number("learn.students", Scope.LASTING, 1, 500, default=30)
FIRST_SHEET = Number(
    "learn.first", Scope.LASTING, 0, SHEET_NUMBER.high - CLASS_SIZE.high, default=1
)

ALL = {value.name: value for value in globals().values() if isinstance(value, Setting)}
_FAMILIES = [setting for setting in ALL.values() if setting.is_family]


def named(name: str) -> Setting | None:
    """The setting that has this name in an address or a stored copy, if one is declared."""
    for family in _FAMILIES:
        if name.startswith(family.prefix):
            return family.of(name.removeprefix(family.prefix))
    return ALL.get(name)
