"""Charts as SVG and PNG. The converter is large, so it is imported only when asked for."""

import re
import subprocess
import sys
from functools import cache

from agestd.charts import Chart

_PNG_SCALE = 2
CANNOT_DRAW = (
    "Charts cannot be saved here, because their renderer does not start under this limit on "
    "virtual memory (ulimit -v). Lift the limit to get them."
)


@cache
def can_draw() -> bool:
    """Short of address space the renderer aborts its process, so it is tried in another first."""
    if sys.platform == "win32":
        return True
    import resource

    if resource.getrlimit(resource.RLIMIT_AS)[0] == resource.RLIM_INFINITY:
        return True
    trial = "import vl_convert; vl_convert.vegalite_to_svg({'mark': 'point'})"
    return not subprocess.run([sys.executable, "-c", trial], capture_output=True).returncode


def to_svg(chart: Chart, titled: bool = True) -> str:
    import vl_convert

    return vl_convert.vegalite_to_svg(chart.standalone(titled=titled), allowed_base_urls=[])


def to_png(chart: Chart) -> bytes:
    import vl_convert

    return vl_convert.vegalite_to_png(chart.standalone(), scale=_PNG_SCALE, allowed_base_urls=[])


def file_stem(chart: Chart) -> str:
    return re.sub(r"\W+", "_", chart.title).strip("_").lower()[:60] or "chart"
