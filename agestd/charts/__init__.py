"""Pictures of results. Each kind is an Altair chart that is built once; only its data change.

Altair is slow to import, so this module, which holds the colours, does without it.
"""

from collections.abc import Sequence

# After Okabe and Ito, with the blue lightened so that each also shows on a dark page.
PALETTE = ("#d55e00", "#2b8ccb", "#009e73", "#cc79a7", "#d9a400", "#8c6bd9")
GREY = "#8a8f98"
INK = "currentColor"  # follows the page's text, light or dark
# The control that a click on a group works, unless a chart is given another.
FIRST_GROUP = "a"


def colours_for(labels: Sequence[str]) -> dict[str, str]:
    """Give each of the first six labels a colour of its own."""
    return dict(zip(labels, PALETTE, strict=False))
