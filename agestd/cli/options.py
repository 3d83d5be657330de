"""The options that several commands share, each with the heading that its help is listed under."""

import click

from agestd.analysis.direct import DEFAULT_STANDARD
from agestd.cli import parsing
from agestd.cli.help import Heading, option, together
from agestd.model.settings import FILLS, MEASURES, METHODS
from agestd.model.small_numbers import RULES
from agestd.reading.checking import CHOICES
from agestd.reading.context import ROLES

GROUP_EXAMPLE = 'such as Sweden or "Male, 2012"'

output = option(
    "--format",
    "output",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    metavar="FORMAT",
    help="table (the default), csv or json. The last two give every column in full precision.",
)
standard = option(
    "--standard",
    default=DEFAULT_STANDARD,
    show_default=True,
    metavar="ID|FILE",
    help="The standard population: an id from `agestd standards`, a file, pooled (all groups "
    "together), mean (their average age structure), group:NAME, or own (a column of the data).",
)
interval = option(
    "--ci",
    heading=Heading.INTERVALS,
    type=click.Choice(list(METHODS)),
    help="The method. Default: fay-feuer for rates, and normal for proportions.",
)
rate_column = option(
    "--rate-column",
    heading=Heading.MEANING,
    metavar="COLUMN",
    help="In a file of ready-made rates with no ages, the column to fit a trend to.",
)

_selection = together(
    option(
        "--by",
        multiple=True,
        metavar="COLUMN",
        help="Give results for each value of this column, adding up over the other columns. Can "
        "be repeated. --by none pools everyone. Default: all group columns.",
    ),
    option(
        "--where",
        multiple=True,
        callback=parsing.filters,
        metavar="COLUMN=VALUE",
        help="Keep only these rows, such as year=2012. Can be repeated.",
    ),
    option("--ages", metavar="RANGE", help="Keep only these ages, such as 0-74 or 65+."),
    option(
        "--per",
        type=float,
        default=100_000,
        show_default=True,
        metavar="NUMBER",
        help="Give rates per this many people or person-years.",
    ),
)
_confidence_level = option(
    "--confidence-level",
    heading=Heading.INTERVALS,
    type=float,
    default=0.95,
    show_default=True,
    metavar="P",
    help="A number between 0 and 1.",
)
_adjustment = together(
    option(
        "--measure",
        heading=Heading.ADJUSTMENT,
        default="rate",
        type=click.Choice(MEASURES),
        help="Use proportion for a prevalence or a risk. Default: rate.",
    ),
    option(
        "--adjust-for",
        heading=Heading.ADJUSTMENT,
        multiple=True,
        metavar="COLUMN",
        help="Adjust for this column, such as sex, as well as for age. Can be repeated.",
    ),
    option(
        "--whole",
        heading=Heading.ADJUSTMENT,
        metavar="LABEL",
        help="The group that includes all the others, such as a country beside its regions. It "
        "is not ranked, or added to its parts.",
    ),
    option(
        "--bands",
        heading=Heading.ADJUSTMENT,
        callback=parsing.first_ages,
        metavar="AGES",
        help="Merge the ages into wider bands that start at these ages, such as 0,15,65.",
    ),
)
_small_counts = together(
    option(
        "--fill",
        heading=Heading.SMALL_COUNTS,
        type=click.Choice(list(FILLS)),
        help="Count suppressed and missing events as zero, or put suppressed counts at the middle "
        "or top of their range. By default such a group gets no rate.",
    ),
    option(
        "--spread-unknown-age",
        heading=Heading.SMALL_COUNTS,
        is_flag=True,
        help="Spread events of unknown age over the age bands.",
    ),
    option(
        "--small-numbers",
        heading=Heading.SMALL_COUNTS,
        type=click.Choice(list(RULES)),
        help="Suppress rates that rest on few events, by this agency's rule.",
    ),
)
analysis = together(_selection, _confidence_level, _adjustment, _small_counts)

_files = together(
    click.argument("files", nargs=-1, required=True, metavar="FILE..."),
    option(
        "--population",
        multiple=True,
        metavar="FILE",
        help="The population, if it is in a file of its own. Can be repeated.",
    ),
)
_layout = together(
    option("--sheet", heading=Heading.LAYOUT, metavar="NAME", help="The workbook's sheet to read."),
    option(
        "--population-sheet",
        heading=Heading.LAYOUT,
        metavar="NAME",
        help="The sheet to read in the population's workbook.",
    ),
    option(
        "--skip-hidden",
        heading=Heading.LAYOUT,
        is_flag=True,
        help="Leave out a workbook's hidden rows and columns.",
    ),
    option(
        "--header-row",
        heading=Heading.LAYOUT,
        type=click.IntRange(1),
        metavar="NUMBER",
        help="The row that holds the column names.",
    ),
    option(
        "--separator",
        heading=Heading.LAYOUT,
        metavar="CHARACTER",
        help="What separates the columns: one character, or the word tab or space.",
    ),
    option(
        "--decimal",
        heading=Heading.LAYOUT,
        type=click.Choice(CHOICES["decimal"]),
        help="The decimal mark.",
    ),
    option(
        "--encoding",
        heading=Heading.LAYOUT,
        metavar="NAME",
        help="The text encoding, such as cp1252.",
    ),
)
_meaning = together(
    option(
        "--column",
        "columns",
        heading=Heading.MEANING,
        multiple=True,
        callback=parsing.names_to_values,
        metavar="NAME=ROLE",
        help="Say what a column holds, such as n=population. Can be repeated. "
        f"The roles are {', '.join(ROLES)}.",
    ),
    option(
        "--unit",
        "units",
        heading=Heading.MEANING,
        multiple=True,
        callback=parsing.names_to_values,
        metavar="NAME=UNIT",
        help='Give a column\'s unit, such as 1000, "per 100000", person-months, or months for '
        "ages. Can be repeated.",
    ),
    option(
        "--label",
        "labels",
        heading=Heading.MEANING,
        multiple=True,
        callback=parsing.names_to_values,
        metavar="OLD=NEW",
        help="Rename a group. Can be repeated.",
    ),
    option(
        "--age-label",
        "age_labels",
        heading=Heading.MEANING,
        multiple=True,
        callback=parsing.names_to_values,
        metavar="LABEL=BAND",
        help="Say what an age label means: a band such as 0-4, or total, unknown or ignore. Can "
        "be repeated.",
    ),
    option(
        "--age-numbers",
        heading=Heading.MEANING,
        type=click.Choice(CHOICES["age_numbers"]),
        help="What ages such as 1 to 18 are: single years, five-year groups, or an agency's codes.",
    ),
    option(
        "--holds",
        heading=Heading.MEANING,
        type=click.Choice(CHOICES["holds"]),
        help="What the numbers in FILE are, if no heading says. cases means one row for each case.",
    ),
    option(
        "--rate-per",
        heading=Heading.MEANING,
        type=float,
        metavar="NUMBER",
        help="The file's rates are per this many people.",
    ),
    option(
        "--population-scale",
        heading=Heading.MEANING,
        type=float,
        metavar="N",
        help="Multiply the population by this: 1000 if it is in thousands.",
    ),
    option(
        "--population-where",
        heading=Heading.COMBINING,
        multiple=True,
        callback=parsing.columns_to_labels,
        metavar="COLUMN=VALUE",
        help="Use this part of the population file, where only that file has the column.",
    ),
    option(
        "--other-years",
        heading=Heading.COMBINING,
        type=click.Choice(CHOICES["other_years"]),
        help="For years that have no population, interpolate it or use the nearest year's.",
    ),
    option(
        "--overlap",
        heading=Heading.COMBINING,
        type=click.Choice(CHOICES["overlap"]),
        help="Which file's figures to use where several have the same group and differ.",
    ),
    option(
        "--add-repeated",
        heading=Heading.COMBINING,
        is_flag=True,
        help="Add up rows for the same group and age, in a file of only events or only population.",
    ),
    option(
        "--keep-totals",
        heading=Heading.MEANING,
        is_flag=True,
        help="Keep totals as groups of their own.",
    ),
    option(
        "--about",
        heading=Heading.SUBJECT,
        multiple=True,
        callback=parsing.columns_to_labels,
        metavar="KEY=VALUE",
        help=(
            "Say what the data are about. The keys are title, outcome, people, period, source, "
            "and kind (all-deaths, deaths, cases or unknown)."
        ),
    ),
    option(
        "--evidence",
        heading=Heading.SUBJECT,
        type=click.Choice(CHOICES["evidence"]),
        help="What the numbers are. Estimates and a survey's weighted totals get no intervals.",
    ),
    option(
        "--estimates",
        heading=Heading.SUBJECT,
        is_flag=True,
        help="Short for --evidence estimates.",
    ),
)
_suppressed_cells = together(
    option(
        "--hidden-max",
        heading=Heading.SMALL_COUNTS,
        type=float,
        metavar="NUMBER",
        help="The largest count that the file suppresses.",
    ),
    option(
        "--dash",
        heading=Heading.SMALL_COUNTS,
        type=click.Choice(CHOICES["dash"]),
        help="What a dash in the file stands for.",
    ),
)
_people = together(
    option(
        "--count-where",
        heading=Heading.PEOPLE,
        multiple=True,
        callback=parsing.columns_to_labels,
        metavar="COLUMN=VALUE",
        help="The column and value that mark who had the event.",
    ),
    option(
        "--dates",
        heading=Heading.PEOPLE,
        type=click.Choice(CHOICES["dates"]),
        help="How dates of birth are written.",
    ),
)
_recipe = option(
    "--recipe",
    heading=Heading.RECIPES,
    metavar="FILE",
    help="Read the files by a recipe that the app or `agestd read` saved.",
)
reading = together(_files, _layout, _meaning, _suppressed_cells, _people, _recipe)

shared = together(analysis, output, reading)
