"""Help pages that start with examples, and list the options under headings."""

from collections.abc import Callable, Sequence
from enum import Enum
from typing import Any

import click

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class Heading(Enum):
    """The headings of a help page, in the order in which they are shown."""

    COMMON = "Common options"
    SUBJECT = "What the data are about"
    MORE_RESULTS = "More results"
    FIT = "Fitting the trend"
    SERVING = "Serving a class"
    INTERVALS = "Confidence intervals"
    ADJUSTMENT = "What is measured and adjusted for"
    SMALL_COUNTS = "Small, suppressed and missing counts"
    LAYOUT = "If the file's layout is misread"
    MEANING = "If a column or a label is misread"
    COMBINING = "If rows or files must be combined"
    PEOPLE = "If the file has one row for each person"
    RECIPES = "Reading other files the same way"


class _Option(click.Option):
    def __init__(self, *arguments: Any, heading: Heading, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.heading = heading


def option(*flags: str, heading: Heading = Heading.COMMON, **settings: Any) -> Decorator:
    """Declare an option as `click.option` does, with the heading that it is listed under."""
    return click.option(*flags, cls=_Option, heading=heading, **settings)


def together(*decorators: Decorator) -> Decorator:
    """Join several options into one decorator, so that commands can share them."""

    def apply(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


class Command(click.Command):
    """A command whose help gives its description, its examples, and its options by heading."""

    def __init__(self, *arguments: Any, examples: Sequence[str], **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.examples = examples

    def format_help_text(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        super().format_help_text(ctx, formatter)
        with formatter.section("Examples"):
            for example in self.examples:
                formatter.write(f"  {example}\n")  # never wrapped, so that it can be pasted

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows: dict[Heading, list[tuple[str, str]]] = {heading: [] for heading in Heading}
        for parameter in self.get_params(ctx):
            row = parameter.get_help_record(ctx)
            if row is not None and isinstance(parameter, click.Option):
                heading = parameter.heading if isinstance(parameter, _Option) else Heading.COMMON
                rows[heading].append(row)
        for heading in Heading:
            if rows[heading]:
                with formatter.section(heading.value):
                    formatter.write_dl(rows[heading], col_max=26)


def command(*examples: str, name: str | None = None) -> Callable[[Callable[..., Any]], Command]:
    """Declare a command as `click.command` does, with the examples that its help shows."""
    return click.command(name, cls=Command, examples=examples)
