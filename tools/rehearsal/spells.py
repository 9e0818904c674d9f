"""The stretches of the drive in which the station is off, blind or out of a phone's reach."""

import random
from itertools import groupby
from typing import Literal, NamedTuple

from .road import Place

COLD_START_S = 90  # from the power coming back to the receiver's first fix
SETTLING_S = 400  # nothing befalls the station until the logger's clock error can be known
_APART_S = 30

Kind = Literal["power off", "fuel stop", "GPS out", "drop-out"]


class Spell(NamedTuple):
    kind: Kind
    start: int
    end: int
    phone: int  # the one that drops out, and that is in hand at the crossing

    @property
    def is_dark(self) -> bool:
        return self.kind in ("power off", "fuel stop")

    @property
    def over(self) -> int:
        """When all is well again."""
        return self.end + COLD_START_S * self.is_dark

    def covers(self, second: int) -> bool:
        return self.start <= second < self.over

    def cuts_off(self, phone: int, second: int) -> bool:
        return self.start <= second < self.end and (self.is_dark or (self.kind, self.phone) == ("drop-out", phone))


def draw_spells(
    kinds: list[Kind], longest_s: int, places: list[Place], crossings: list[int], seeded: random.Random
) -> list[Spell]:
    """All but a fuel stop begin shortly before a crossing. The first GPS outage lasts ``longest_s``."""
    runs = (list(run) for parked, run in groupby(range(len(places)), lambda at: not places[at].speed_mps) if parked)
    stops = [(run[0] + 100, run[-1] - COLD_START_S) for run in runs if len(run) > 220 + COLD_START_S]

    def draw(index: int, kind: Kind) -> Spell:
        if kind == "fuel stop":
            start, end = seeded.choice(stops or [(0, 0)])
            return Spell(kind, start, min(end, start + 400), seeded.randrange(2))
        crossing, is_longest = seeded.choice(crossings), kind == "GPS out" and index == kinds.index(kind)
        start, most_s = crossing - seeded.randint(30, 120), max(240, longest_s // (3 if kind == "drop-out" else 1))
        return Spell(
            kind, start, start + (longest_s if is_longest else seeded.randint(240, most_s)), seeded.randrange(2)
        )

    for _ in range(2000):
        spells: list[Spell] = []
        for index, kind in enumerate(kinds):
            for spell in (draw(index, kind) for _ in range(20)):
                clear = all(spell.over + _APART_S < one.start or one.over + _APART_S < spell.start for one in spells)
                if clear and spell.start >= SETTLING_S and spell.over < len(places) - _APART_S:
                    spells.append(spell)
                    break
        if len(spells) == len(kinds):
            return sorted(spells, key=lambda spell: spell.start)
    return []
