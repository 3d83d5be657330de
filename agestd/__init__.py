"""Compare disease and death rates fairly between populations of different ages.

The names in `__all__` are the public interface; see docs/python.md. Everything else is private.
"""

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
from agestd.export import summary as _summary
from agestd.export.chart import chart
from agestd.model.result import Result as _Result
from agestd.reading import read

_Result.as_text, _Result.as_html = _summary.as_text, _summary.as_html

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


def __dir__() -> list[str]:
    return __all__
