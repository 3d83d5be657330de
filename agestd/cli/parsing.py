"""Callbacks for click that turn an option's text into the value that the package takes."""

from collections.abc import Sequence

import click

from agestd.cli.quoting import unescape


def names_to_values(_: click.Context, __: click.Parameter, pairs: Sequence[str]) -> dict[str, str]:
    """NAME=VALUE pairs, in which the name is the user's own text and may hold an equals sign."""
    return dict(_split(pair, at_last_sign=True) for pair in pairs)


def columns_to_labels(
    _: click.Context, __: click.Parameter, pairs: Sequence[str]
) -> dict[str, str]:
    """COLUMN=VALUE pairs, in which the value may hold an equals sign, as in age=>=65."""
    return dict(_split(pair, at_last_sign=False) for pair in pairs)


def filters(_: click.Context, __: click.Parameter, pairs: Sequence[str]) -> dict[str, list[str]]:
    """COLUMN=VALUE pairs, gathered into the values to keep in each column."""
    kept: dict[str, list[str]] = {}
    for pair in pairs:
        column, value = _split(pair, at_last_sign=False)
        kept.setdefault(column, []).append(value)
    return kept


def observed_totals(
    _: click.Context, __: click.Parameter, texts: Sequence[str]
) -> float | dict[str, float] | None:
    """One number of events, or GROUP=NUMBER for each group."""
    if not texts:
        return None
    try:
        if len(texts) == 1 and "=" not in texts[0]:
            return float(texts[0])
        totals = {}
        for text in texts:
            group, number = _split(text, at_last_sign=True)
            totals[group] = float(number)
        return totals
    except ValueError:
        raise click.BadParameter("give a number, or GROUP=NUMBER for each group.") from None


def first_ages(_: click.Context, __: click.Parameter, text: str | None) -> list[int] | None:
    """The first age of each band, from a list such as 0,15,65."""
    if text is None:
        return None
    try:
        return [int(age) for age in text.split(",")]
    except ValueError:
        raise click.BadParameter("give the first age of each band, as in 0,15,45,65.") from None


def _split(pair: str, *, at_last_sign: bool) -> tuple[str, str]:
    pair = unescape(pair)
    name, equals, value = pair.rpartition("=") if at_last_sign else pair.partition("=")
    if not equals:
        raise click.BadParameter(f"write it as NAME=VALUE, not {pair}.")
    return name.strip(), value.strip()
