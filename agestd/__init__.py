"""Compare disease and death rates fairly between populations of different ages.

The names in `__all__` are the public interface; see docs/python.md. Everything else is private.
"""

import importlib as _importlib
import typing as _typing

if _typing.TYPE_CHECKING:
    from agestd.analysis.compare import compare
    from agestd.analysis.decompose import decompose
    from agestd.analysis.direct import direct
    from agestd.analysis.indirect import indirect
    from agestd.analysis.inequality import inequality
    from agestd.analysis.life import life_expectancy
    from agestd.analysis.sensitivity import sensitivity
    from agestd.analysis.trend import trend
    from agestd.analysis.years_lost import years_lost
    from agestd.errors import InputError
    from agestd.export.chart import chart
    from agestd.reading import read

__all__ = [
    "InputError",
    "chart",
    "compare",
    "decompose",
    "direct",
    "indirect",
    "inequality",
    "life_expectancy",
    "read",
    "sensitivity",
    "trend",
    "years_lost",
]

# The module that defines each public name. It is imported on first use, so that `agestd --help` and
# the app's server need not wait for pandas.
_MODULES = {
    "compare": "analysis.compare",
    "decompose": "analysis.decompose",
    "direct": "analysis.direct",
    "indirect": "analysis.indirect",
    "inequality": "analysis.inequality",
    "life_expectancy": "analysis.life",
    "sensitivity": "analysis.sensitivity",
    "trend": "analysis.trend",
    "years_lost": "analysis.years_lost",
    "InputError": "errors",
    "chart": "export.chart",
    "read": "reading",
}

if not _typing.TYPE_CHECKING:  # or type checkers would accept any name

    def __getattr__(name: str) -> object:
        """Import a public name when it is first asked for."""
        if name not in _MODULES:
            raise AttributeError(f"module 'agestd' has no attribute {name!r}")
        return getattr(_importlib.import_module(f"agestd.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
