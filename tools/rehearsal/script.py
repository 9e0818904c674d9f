"""What will happen, drawn from a seed before anything runs."""

import random
import string
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from countyline.rules import Party, load_party

from .road import Counties, Place, drive

PARTY = "paqp-2016"  # it has serial numbers, a county bonus and a first period of thirteen hours
DIALS = ((14040, "CW"), (7040, "CW"), (14260, "SSB"), (3540, "CW"), (7240, "SSB"), (21040, "CW"))
_SETTLING_S = 600  # no logger's contact is late before its clock's error can be known
_AT_A_CROSSING_S = (-8, 8)

Kill = Literal["driving", "logging", "starting"]


class Size(NamedTuple):
    hours: float
    counties: int
    contacts: int
    kills: int
    outages: int  # of the GPS, and as many of the radio
    clock_jumps: int


FULL = Size(hours=12, counties=30, contacts=3000, kills=200, outages=12, clock_jumps=24)
SHORT = Size(hours=1, counties=4, contacts=150, kills=8, outages=1, clock_jumps=3)


@dataclass
class Scene:
    """One contact, with all that befalls it."""

    id: str
    second: int
    call: str
    location: str
    by_logger: bool
    late_s: int = 0  # it reaches the station this long after it was made
    lost: Literal["request", "answer", ""] = ""
    afterward: Literal["edit", "delete", ""] = ""
    kills: list[Kill] = field(default_factory=list)
    faults: list[Literal["gps", "rig", "clock", "retune"]] = field(default_factory=list)


@dataclass
class Script:
    party: Party
    counties: Counties
    places: list[Place]
    scenes: list[Scene]  # in the order in which they reach the station
    seeded: random.Random


def write_script(size: Size, seed: int) -> Script:
    seeded, party = random.Random(seed), load_party(PARTY)
    counties = Counties(party)
    places = drive(counties, size.counties, round(size.hours * 3600), seeded)
    scenes = _contacts(party, _moments(counties, places, size.contacts, seeded), seeded)
    for _ in range(size.kills):
        when: Kill = seeded.choices(("driving", "logging", "starting"), (3, 6, 1))[0]
        killed = [scene for scene in scenes if scene.kills]
        if when == "starting" and killed:
            seeded.choice(killed).kills.append(when)
        else:
            scene = seeded.choice([scene for scene in scenes if not scene.kills])
            scene.kills.append("driving" if when == "driving" else "logging")
    on_the_page = [scene for scene in scenes if not (scene.by_logger or scene.late_s)]
    for fault, count in (("gps", size.outages), ("rig", size.outages), ("clock", size.clock_jumps)):
        for scene in seeded.sample(on_the_page, count):
            scene.faults.append(fault)  # type: ignore[arg-type]
    for scene in seeded.sample(scenes, round(size.hours * 2)):
        scene.faults.append("retune")
    return Script(party, counties, places, scenes, seeded)


def _moments(counties: Counties, places: list[Place], count: int, seeded: random.Random) -> list[int]:
    """Random seconds, with one just before and one just after each crossing, where a slow or hasty tracker errs."""
    codes = [counties.at(place) for place in places]
    crossings = [second for second in range(1, len(codes)) if codes[second] != codes[second - 1]]
    moments = {second + offset for second in crossings for offset in _AT_A_CROSSING_S}
    while len(moments) < count:
        moments.add(seeded.randrange(len(places)))
    return sorted(moments)


def _contacts(party: Party, moments: list[int], seeded: random.Random) -> list[Scene]:
    locations = sorted(code for code, place in party.places.known.items() if place.kind in ("county", "section"))
    letters = string.ascii_uppercase
    callers = [
        (f"{'KNW'[n % 3]}{n % 10}{letters[n // 30 % 26] * 2}{letters[n // 780]}", seeded.choice(locations))
        for n in range(min(len(moments), 800))
    ]
    scenes = []
    for index, second in enumerate(moments):
        scene = Scene(f"{index:032x}", second, *seeded.choice(callers), by_logger=seeded.random() < 0.4)
        if _SETTLING_S < second < moments[-1] - 300 and seeded.random() < 0.04:
            scene.late_s = seeded.randint(45, 300)
        if seeded.random() < 0.08:
            scene.lost = seeded.choice(("request", "answer"))
        if seeded.random() < 0.04:
            scene.afterward = seeded.choice(("edit", "edit", "delete"))
        scenes.append(scene)
    return sorted(scenes, key=lambda scene: scene.second + scene.late_s)
