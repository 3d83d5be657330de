"""A few lines of Python that give the same numbers as a view of the app."""

from collections.abc import Mapping

from agestd.model.settings import Settings
from agestd.model.standard import AnyStandard, FromData
from agestd.reading.standard import GROUP_PREFIX

_LINE = 88


class Code(str):
    """Shown as it is, where any other value is shown as its literal."""

    def __repr__(self) -> str:
        return str(self)


def standard_argument(standard: AnyStandard) -> object:
    if isinstance(standard, FromData):
        return GROUP_PREFIX + standard.group if standard.id == "group" else standard.id
    if standard.id != "custom":
        return standard.id
    ages = [
        str(band).replace("–", "-")
        if band.years != 1 or band.is_named
        else f"[{band.start:g},{band.end:g})"
        for band in standard.bands
    ]
    if len(standard.layers) == 1:
        return dict(zip(ages, standard.weights.tolist(), strict=True))
    columns = {name: standard.layers[name].repeat(len(ages)).tolist() for name in standard.layers}
    table = {
        **columns,
        "age": ages * len(standard.layers),
        "weight": standard.by_layer.ravel().tolist(),
    }
    return Code(f"pd.DataFrame({table!r})")


def options_of(settings: Settings) -> dict[str, object]:
    """The keyword arguments that differ from the defaults."""
    usual = Settings.of({"measure": settings.measure})
    values: dict[str, object] = {
        **vars(settings),
        "by": list(settings.by or ()),
        "where": {
            name: levels[0] if len(levels) == 1 else list(levels) for name, levels in settings.where
        },
        "ages": str(settings.ages).replace("–", "-"),
        "per": int(settings.per) if float(settings.per).is_integer() else settings.per,
        "adjust_for": list(settings.adjust_for),
        "bands": list(settings.bands),
    }
    changed = {name for name in values if getattr(settings, name) != getattr(usual, name)}
    return {
        name: value
        for name, value in values.items()
        if name in changed or (name == "measure" and settings.is_proportion)
    }


def call(target: str, function: str, *arguments: object, **keywords: object) -> str:
    parts = [*map(repr, arguments), *(f"{name}={value!r}" for name, value in keywords.items())]
    start = f"{target} = agestd.{function}("
    if len(line := f"{start}{', '.join(parts)})") <= _LINE:
        return line
    return "\n".join([start, *(f"    {part}," for part in parts), ")"])


def script(source: object, corrections: Mapping[str, object], analysis: str) -> str:
    imports = (
        "import pandas as pd\nimport agestd" if "pd.DataFrame(" in analysis else "import agestd"
    )
    return (
        f"{imports}\n\n{call('table', 'read', source, **corrections)}\n{analysis}\n"
        "print(result.to_frame().to_string())\n"
    )
