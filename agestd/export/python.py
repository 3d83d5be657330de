"""A few lines of Python that give the same numbers as a view of the app."""

from collections.abc import Mapping

from agestd.model.ages import Band
from agestd.model.settings import Settings
from agestd.model.standard import AnyStandard, FromData
from agestd.reading.standard import GROUP_PREFIX

_LONGEST_LINE = 88


class Code(str):
    """Python source that goes into a script as it is, and not as a quoted string."""

    def __repr__(self) -> str:
        return str(self)


def standard_argument(standard: AnyStandard) -> object:
    """Give the value to pass as `standard`: a name, or a custom standard's weights by age."""
    if isinstance(standard, FromData):
        return GROUP_PREFIX + standard.group if standard.id == "group" else standard.id
    if standard.id != "custom":
        return standard.id
    ages = [_age_label(band) for band in standard.bands]
    if len(standard.layers) == 1:
        return dict(zip(ages, standard.weights.tolist(), strict=True))
    columns = {name: standard.layers[name].repeat(len(ages)).tolist() for name in standard.layers}
    table = {
        **columns,
        "age": ages * len(standard.layers),
        "weight": standard.by_layer.ravel().tolist(),
    }
    return Code(f"pd.DataFrame({table!r})")


def _age_label(band: Band) -> str:
    """Write a band so that it is read back the same. A lone number could start a wider band."""
    if band.years == 1 and not band.is_named:
        return f"[{band.start:g},{band.end:g})"
    return str(band).replace("–", "-")


def options_of(settings: Settings) -> dict[str, object]:
    """Give the settings that differ from the defaults, as keyword arguments."""
    defaults = Settings.of({"measure": settings.measure})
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
    changed = {name for name in values if getattr(settings, name) != getattr(defaults, name)}
    if settings.is_proportion:  # the defaults above are already those of a proportion
        changed.add("measure")
    return {name: value for name, value in values.items() if name in changed}


def call(target: str, function: str, *arguments: object, **keywords: object) -> str:
    """Write `target = agestd.function(...)`, with one argument on each line if it is long."""
    parts = [repr(argument) for argument in arguments]
    parts += [f"{name}={value!r}" for name, value in keywords.items()]
    opening = f"{target} = agestd.{function}("
    one_line = f"{opening}{', '.join(parts)})"
    if len(one_line) <= _LONGEST_LINE:
        return one_line
    return "\n".join([opening, *(f"    {part}," for part in parts), ")"])


def script(source: object, corrections: Mapping[str, object], analysis: str) -> str:
    """Write a script that reads the source, runs the code in `analysis` and prints its result."""
    lines = ["import pandas as pd"] if "pd.DataFrame(" in analysis else []
    lines += [
        "import agestd",
        "",
        call("table", "read", source, **corrections),
        analysis,
        "print(result.to_frame().to_string())",
    ]
    return "\n".join(lines) + "\n"
