"""Size against speed as an SVG, with one panel for each direction."""

import math
from dataclasses import dataclass
from html import escape

PANEL_WIDTH, PANEL_HEIGHT, LEFT, TOP, GAP = 500, 480, 64, 64, 24
OURS = "#d1242f"
COLOURS = ["#57606a", "#0969da", "#1a7f37", "#8250df", "#9a6700", "#1b7c83", "#bf3989", "#24292f"]

Box = tuple[float, float, float, float]


@dataclass
class Point:
    family: str
    setting: str
    size: int
    speeds: list[float]


def text(x: float, y: float, words: str, extra: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {extra}>{escape(words)}</text>'


def label(x: float, y: float, words: str, colour: str, taken: list[Box], right: float) -> str:
    """Puts words beside a point, where they cover least."""
    width = 6.2 * len(words)

    def covered(box: Box) -> float:
        overlaps = (max(0, min(box[2], o[2]) - max(box[0], o[0])) * max(0, min(box[3], o[3]) - max(box[1], o[1])) for o in taken)
        return sum(overlaps) + 1000 * (box[2] > right)

    corners = [(x - width / 2, y + 6), (x + 7, y - 6), (x - 7 - width, y - 6), (x - width / 2, y - 18), (x + 4, y + 4), (x - 4 - width, y - 16)]
    first = 0 if colour == OURS else 1
    box = min(((a, b, a + width, b + 12) for a, b in corners[first:] + corners[:first]), key=covered)
    taken.append(box)
    return text(box[0], box[1] + 10, words, f'fill="{colour}" font-size="11"')


def panel(direction: int, points: list[Point]) -> list[str]:
    left, bottom = LEFT + direction * (PANEL_WIDTH + GAP), TOP + PANEL_HEIGHT
    speeds = [math.log10(speed) for point in points for speed in point.speeds]
    sizes = [math.log10(point.size) for point in points]
    slowest, fastest, least, most = min(speeds) - 0.2, max(speeds) + 0.2, min(sizes) - 0.025, max(sizes) + 0.02

    def x_of(speed: float) -> float:
        return left + PANEL_WIDTH * (math.log10(speed) - slowest) / (fastest - slowest)

    def y_of(size: float) -> float:
        return bottom - PANEL_HEIGHT * (math.log10(size) - least) / (most - least)

    parts = [f'<rect x="{left}" y="{TOP}" width="{PANEL_WIDTH}" height="{PANEL_HEIGHT}" fill="none" stroke="#afb8c1"/>']
    parts.append(text(left + PANEL_WIDTH / 2, bottom + 38, f"{['Compress', 'Decompress'][direction]}, MB/s", 'text-anchor="middle"'))
    for speed in (step * 10.0**power for power in range(-3, 5) for step in (1, 3)):
        if slowest < math.log10(speed) < fastest:
            parts.append(f'<path d="M{x_of(speed):.0f} {TOP}V{bottom}" stroke="#eaeef2"/>')
            parts.append(text(x_of(speed), bottom + 16, f"{speed:g}", 'text-anchor="middle"'))
    for size in (step * 10**power for power in range(12) for step in (1, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8)):
        if least < math.log10(size) < most:
            parts.append(f'<path d="M{left} {y_of(size):.0f}h{PANEL_WIDTH}" stroke="#eaeef2"/>')
            if direction == 0:
                parts.append(text(left - 6, y_of(size) + 4, f"{size / 1e6:g} MB", 'text-anchor="end"'))

    places = [(x_of(point.speeds[direction]), y_of(point.size)) for point in points]
    taken = [(x - 4, y - 4, x + 4, y + 4) for x, y in places]
    for index, family in enumerate(dict.fromkeys(point.family for point in points)):
        colour, weight = (OURS, 2.5) if family == "ucz" else (COLOURS[index % len(COLOURS)], 1)
        own = [(point, place) for point, place in zip(points, places) if point.family == family]
        line = " ".join(f"{x:.0f},{y:.0f}" for _, (x, y) in own)
        parts.append(f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="{weight}" opacity="0.5"/>')
        for point, (x, y) in own:
            parts.append(f'<circle cx="{x:.0f}" cy="{y:.0f}" r="3.5" fill="{colour}"/>')
            is_named = family != "ucz" or point.setting in ("-1", "-6", "-9")
            parts.append(label(x, y, f"{family * is_named} {point.setting}".strip(), colour, taken, left + PANEL_WIDTH))
    return parts


def plot(title: str, points: list[Point]) -> str:
    width, height = LEFT + 2 * (PANEL_WIDTH + GAP), TOP + PANEL_HEIGHT + 52
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="13">',
        f'<rect width="{width}" height="{height}" fill="white"/>',
        text(LEFT, 28, f"Compressed size against speed: {title}", 'font-size="17" font-weight="bold"'),
        text(LEFT, 49, "Lower is smaller, further right is faster. Both scales are logarithmic.", 'fill="#57606a"'),
        *panel(0, points),
        *panel(1, points),
        "</svg>\n",
    ]
    return "\n".join(parts)
