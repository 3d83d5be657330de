"""The live view's files still work once they are joined into one module."""

import re

import pytest

from agestd.charts import live

pytestmark = pytest.mark.slow


def test_the_joined_script_loads_by_itself_with_every_export(javascript):
    host = javascript("agestd/charts/live/host.js")
    names = host.run(
        """async (_, text) => {
            const url = URL.createObjectURL(new Blob([text], {type: "text/javascript"}));
            return Object.keys(await import(url));
        }""",
        live.script(),
    )
    assert {"Host", "Panel", "blend", "nextTurn"} <= set(names)


def test_it_can_stand_inside_a_script_element():
    assert not re.search(r"</script|<!--", live.script(), re.IGNORECASE)
