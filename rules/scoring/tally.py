"""The points and multipliers of a set of valid lines: a whole log's, or one county's."""

from collections import Counter
from fractions import Fraction

from ..exchange.places import Place
from ..parties.party import Party
from ..schema import MultiplierRules
from .judge import Ruling

Multiplier = tuple[str, str, str, str]  # kind, band, mode, name; band and mode are empty where they do not matter


def scope_of(side: MultiplierRules, band: str, mode: str) -> tuple[str, str]:
    """The band and mode within which a multiplier counts once."""
    return band if "band" in side.per else "", mode if "mode" in side.per else ""


def multipliers_of(side: MultiplierRules, state: str, place: Place, ruling: Ruling) -> list[Multiplier]:
    """What a received location is worth to an entrant on this side of the state line."""
    band, mode = scope_of(side, ruling.band, ruling.mode)
    found: list[Multiplier] = []
    if place.kind and place.kind in side.kinds:
        found.append((place.kind, band, mode, place.name if place.kind == "country" else place.code))
    elif place.kind == "country" and "dx" in side.kinds:
        found.append(("dx", band, mode, "DX"))
    if place.in_state and side.home_state:
        found.append(("state", band, mode, state))
    return found


class Tally:
    """Running totals under one side's multiplier rules."""

    def __init__(self, party: Party, side: MultiplierRules) -> None:
        self._per_mode = party.rules.multipliers.formula == "per-mode"
        self._modes = tuple(party.rules.modes)
        self.side = side
        self.points: Counter[str] = Counter()  # by mode
        self.multipliers: set[Multiplier] = {("granted", "", "", name) for name in side.granted}

    def products(self, extra: int = 0) -> list[tuple[int, int]]:
        """The pairs of points and multipliers whose products add up to the score. ``extra`` are further multipliers."""
        if not self._per_mode:
            return [(self.points.total(), len(self.multipliers) + extra)]
        by_mode = Counter(mode for _, _, mode, _ in self.multipliers)
        return [(self.points[mode], by_mode[mode]) for mode in self._modes]

    def multiplied(self, power_factor: Fraction, extra: int = 0) -> int:
        """The score before bonuses, without its fraction."""
        return int(sum(points * multipliers for points, multipliers in self.products(extra)) * power_factor)
