"""The lab's picture: each city's crude rate as a point on its weighted-average line."""

import pandas as pd

from agestd.charts import INK, PALETTE, Chart, axis, extent, layer, level_line
from agestd.charts.lines import named_lines
from agestd.errors import amount
from agestd.teaching.lab import MOST_OLD, NAMES, STANDARD_OLD, Lab


def lab_chart(lab: Lab, height: int = 310) -> Chart:
    cities = list(zip(NAMES, (lab.x, lab.y), PALETTE, strict=False))
    lines = pd.DataFrame(
        {"name": name, "colour": colour, "old": old, "rate": city.rate_at(old)}
        for name, city, colour in cities
        for old in (0, MOST_OLD)
    )
    points = pd.DataFrame(
        {
            "colour": colour,
            "old": city.old,
            "crude": city.crude,
            "standard": STANDARD_OLD,
            "adjusted": city.adjusted,
            "text": amount(city.crude),
        }
        for _, city, colour in cities
    )
    x = axis(
        "old", "Share of the city's people who are old (%)", (0, MOST_OLD), grid=False, tickCount=7
    )
    y = axis("rate", "Deaths per 1,000", extent(lines["rate"], zero=True, margin=0.12))
    at_crude = {"x": "old", "y": "crude"}
    layers = [
        level_line("x", STANDARD_OLD),
        layer(
            pd.DataFrame({"at": [STANDARD_OLD], "text": ["The standard"]}),
            "text",
            {"x": "at", "y": {"value": 6}, "text": "text"},
            align="left",
            dx=5,
        ),
        *named_lines(lines, x, y, height, strokeWidth=2),
        layer(
            points,
            "point",
            {"x": "standard", "y": "adjusted", "color": "colour"},
            filled=True,
            opacity=1,
            size=130,
        ),
        layer(
            points, "point", {**at_crude, "color": "colour"}, opacity=1, size=330, strokeWidth=3.5
        ),
    ]
    for index, (_, city, _) in enumerate(cities):
        other = cities[1 - index][1]
        on_top = (city.crude, -index) > (other.rate_at(city.old), index - 1)
        layers.append(
            layer(
                points.iloc[[index]],
                "text",
                {**at_crude, "text": "text"},
                dy=-21 if on_top else 23,
                fontWeight="bold",
            )
        )
    alt = lab.finding().headline
    if (tip := lab.tipping_point) is not None:
        level = pd.DataFrame(
            {
                "from": [lab.x.old],
                "old": [tip],
                "rate": [lab.x.crude],
                "floor": [0],
                "text": [f"Tipping point: {tip:.0f}% old"],
            }
        )
        side = {"align": "left", "dx": 6} if tip < 0.65 * MOST_OLD else {"align": "right", "dx": -6}
        layers += [
            layer(
                level, "rule", {"x": "from", "x2": "old", "y": "rate"}, color=INK, strokeDash=[2, 2]
            ),
            layer(
                level,
                "rule",
                {"x": "old", "y": "rate", "y2": "floor"},
                color=INK,
                strokeDash=[2, 2],
            ),
            layer(
                level,
                "point",
                {"x": "old", "y": "rate"},
                color=INK,
                shape="diamond",
                filled=True,
                opacity=1,
                size=90,
            ),
            layer(level, "text", {"x": "old", "y": "floor", "text": "text"}, dy=-10, **side),
        ]
        alt += f" The crude rates tie when {tip:.0f}% of City Y is old."
    subtitle = "○ crude (its own ages) · ● adjusted (the standard's) · ◆ a tie"
    return Chart(
        "As a city gets older, its crude rate slides along its line", subtitle, alt, layers, height
    )
