"""A cactus plot as SVG: for each prover, the time within which it solves so many problems."""

import math
from html import escape

WIDTH, HEIGHT = 720, 420
LEFT, RIGHT, TOP, BOTTOM = 70, 560, 20, 370
# Colour and dashes. The colours stay apart for colour-blind readers.
STYLES = [
    ("#0072b2", "none"),
    ("#d55e00", "none"),
    ("#009e73", "none"),
    ("#cc79a7", "none"),
    ("#555555", "6 4"),
]
SHORTEST_SECONDS = 0.001


def text(x: float, y: float, content: str, anchor: str = "middle", extra: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{extra}>{escape(content)}</text>'


def path(points: list[tuple[float, float]], colour: str, dashes: str, width: int) -> str:
    listed = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return (
        f'<polyline points="{listed}" fill="none" stroke="{colour}" stroke-width="{width}"'
        f' stroke-dasharray="{dashes}"/>'
    )


def cactus(series: dict[str, list[float]], limit: float) -> str:
    """Each series holds the seconds of the problems that one prover solved."""
    times = [max(time, SHORTEST_SECONDS) for times in series.values() for time in times]
    low = math.floor(math.log10(min([limit, *times])))
    high = math.floor(math.log10(max([limit, *times]))) + 1
    most = max([1, *map(len, series.values())])
    steps = (digit * 10**power for power in range(9) for digit in (1, 2, 5))
    step = next(step for step in steps if most <= 10 * step)
    last = step * math.ceil(most / step)

    def x(count: int) -> float:
        return float(LEFT + (RIGHT - LEFT) * count / last)

    def y(seconds: float) -> float:
        share = (math.log10(max(seconds, SHORTEST_SECONDS)) - low) / (high - low)
        return BOTTOM - (BOTTOM - TOP) * share

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}"'
        f' width="{WIDTH}" height="{HEIGHT}" font-family="sans-serif" font-size="13">',
        "<title>Problems solved within a time, by prover</title>",
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>',
        text((LEFT + RIGHT) / 2, BOTTOM + 40, "problems solved"),
        text(-(TOP + BOTTOM) / 2, 18, "seconds for each", extra=' transform="rotate(-90)"'),
    ]
    for count in range(0, last + 1, step):
        parts.append(path([(x(count), TOP), (x(count), BOTTOM)], "#dddddd", "none", 1))
        parts.append(text(x(count), BOTTOM + 18, str(count)))
    for seconds in (10.0**power for power in range(low, high + 1)):
        parts.append(path([(LEFT, y(seconds)), (RIGHT, y(seconds))], "#dddddd", "none", 1))
        parts.append(text(LEFT - 8, y(seconds) + 4, f"{seconds:g}", "end"))
    for position, ((name, solved), style) in enumerate(zip(series.items(), STYLES, strict=True)):
        points = [(x(count), y(seconds)) for count, seconds in enumerate(sorted(solved), 1)]
        level = TOP + 12 + 22 * position
        parts.append(path(points, *style, 2))
        parts.append(path([(RIGHT + 14, level), (RIGHT + 38, level)], *style, 2))
        parts.append(text(RIGHT + 44, level + 4, f"{name} ({len(solved)})", "start"))
    return "\n".join([*parts, "</svg>", ""])
