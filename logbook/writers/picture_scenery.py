"""The roads and towns of a map's picture, named wherever there is room."""

import math
from collections.abc import Callable, Iterable, Iterator
from html import escape
from itertools import pairwise
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...geodata.atlas.scenery import Scenery

Point = tuple[float, float]

_WIDTHS = {"interstate": 2.2, "us": 1.1}
_ROAD, _INK = "#c9a46a", "#4a3a1c"
_SIZE = 10.5
_MOST_TOWNS = 30
_AGAIN = 320  # the least distance between two numbers of one road


class Room:
    """The boxes that labels have taken, each given by its middle and its size."""

    def __init__(self, width: float) -> None:
        self._width = width
        self._boxes: list[tuple[float, float, float, float]] = []

    def keep(self, x: float, y: float, wide: float, high: float) -> None:
        self._boxes.append((x, y, wide, high))

    def take(self, x: float, y: float, wide: float, high: float) -> bool:
        """Keep a box if it is free."""
        free = wide / 2 < x < self._width - wide / 2 and all(
            2 * abs(x - x2) > wide + wide2 + 2 or 2 * abs(y - y2) > high + high2 + 2
            for x2, y2, wide2, high2 in self._boxes
        )
        if free:
            self.keep(x, y, wide, high)
        return free


def roads(scenery: "Scenery", path: Callable[[Iterable[Point]], str]) -> list[str]:
    return [
        f'<path class="road" d="{"".join(path(road.line) for road in scenery.roads if road.kind == kind)}" fill="none" '
        f'stroke="{_ROAD}" stroke-width="{_WIDTHS.get(kind, 0.6)}" stroke-linejoin="round"/>'
        for kind in dict.fromkeys(road.kind for road in scenery.roads)
    ]


def names(scenery: "Scenery", place: Callable[[Point], Point], room: Room) -> list[str]:
    parts = [f'<g class="scenery" text-anchor="middle" font-size="{_SIZE}" fill="{_INK}">']
    for town in scenery.towns[:_MOST_TOWNS]:
        (x, y), wide = place((town.lon, town.lat)), len(town.name) * _SIZE * 0.56
        for down in (-1, 1):
            if room.take(x, y + 6 * down, wide, _SIZE + 8):
                parts.append(f'<circle cx="{x:g}" cy="{y:g}" r="{3.2 if town.people >= 50_000 else 2}"/>')
                style = 'font-style="italic" stroke="#fff" stroke-opacity=".7" stroke-width="2" paint-order="stroke"'
                parts.append(f'<text x="{x:g}" y="{y + 3.5 + 9.5 * down:g}" {style}>{escape(town.name)}</text>')
                break
    numbered: dict[str, list[Point]] = {}
    for road in (road for road in scenery.roads if road.kind != "other" and road.name):
        others, wide = numbered.setdefault(road.name, []), len(road.name) * _SIZE * 0.6 + 5
        for x, y in _along([place(point) for point in road.line]):
            if all(math.dist((x, y), other) > _AGAIN for other in others) and room.take(x, y, wide + 8, _SIZE + 10):
                others.append((x, y))
                box = f'x="{x - wide / 2:.1f}" y="{y - 6.5:.1f}" width="{wide:g}" height="13" rx="3"'
                parts.append(f'<rect {box} fill="#fff" stroke="{_ROAD}"/>')
                parts.append(f'<text x="{x:.1f}" y="{y + 3.7:.1f}">{escape(road.name)}</text>')
    return [*parts, "</g>"]


def _along(line: list[Point], step: float = 30) -> Iterator[Point]:
    due = step
    for (x1, y1), (x2, y2) in pairwise(line):
        length = math.hypot(x2 - x1, y2 - y1)
        while due < length:
            yield x1 + (x2 - x1) * due / length, y1 + (y2 - y1) * due / length
            due += step
        due -= length
