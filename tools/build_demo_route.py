"""``python -m tools.build_demo_route`` writes the loop that ``countyline demo`` drives.

The loop is approximate: a model laid it through the towns and junctions of the highways named below, from no road
data, and it has not been checked against any. It is for showing county lines go by, not for navigating.
"""

import json
import math
from itertools import pairwise
from pathlib import Path

Point = tuple[float, float]

OUTPUT = Path(__file__).resolve().parents[1] / "station" / "data" / "demo-route.json"

# fmt: off
HIGHWAYS: dict[str, list[Point]] = {
    "I-30, from southwest Little Rock past Bryant and Benton": [
        (34.674, -92.400), (34.659, -92.425), (34.641, -92.455), (34.620, -92.497), (34.599, -92.545),
        (34.578, -92.577), (34.564, -92.606), (34.548, -92.640), (34.532, -92.677),
    ],
    "US 70, past Lonsdale to Hot Springs": [
        (34.545, -92.720), (34.556, -92.765), (34.560, -92.815), (34.548, -92.870), (34.527, -92.930),
        (34.512, -92.985),
    ],
    "US 270, through Magnet Cove, Malvern, Poyen, Prattsville and Sheridan to White Hall": [
        (34.478, -93.000), (34.466, -92.960), (34.463, -92.900), (34.449, -92.841), (34.420, -92.828),
        (34.388, -92.828), (34.364, -92.812), (34.366, -92.770), (34.345, -92.700), (34.324, -92.641),
        (34.318, -92.548), (34.315, -92.470), (34.307, -92.401), (34.306, -92.320), (34.296, -92.230),
        (34.275, -92.160), (34.260, -92.105),
    ],
    "US 79, through Pine Bluff, Altheimer, Wabbaseka and Humphrey to Stuttgart": [
        (34.237, -92.070), (34.232, -92.020), (34.226, -91.975), (34.215, -91.945), (34.250, -91.915),
        (34.285, -91.885), (34.319, -91.847), (34.360, -91.796), (34.421, -91.707), (34.465, -91.625),
        (34.500, -91.565), (34.512, -91.540),
    ],
    "US 63, north through Hazen": [
        (34.560, -91.541), (34.630, -91.548), (34.700, -91.560), (34.781, -91.570), (34.819, -91.567),
    ],
    "I-40, past Carlisle and Lonoke to North Little Rock": [
        (34.812, -91.660), (34.803, -91.747), (34.803, -91.830), (34.800, -91.905), (34.792, -91.990),
        (34.787, -92.060), (34.782, -92.130), (34.777, -92.200), (34.778, -92.260),
    ],
    "I-30, through Little Rock": [
        (34.748, -92.263), (34.715, -92.267), (34.703, -92.290), (34.682, -92.320), (34.678, -92.360),
    ],
}
# fmt: on

# A side trip, straight from the nearest point of the loop, to park where Garland, Hot Spring and Saline meet.
JUNCTION = (34.50362, -92.7932)
PARKED_S = 300


def rounded(loop: list[Point]) -> list[Point]:
    """The closed loop with each corner cut, a tenth of the way along the sides that meet there."""
    return [
        (here[0] + (there[0] - here[0]) * share, here[1] + (there[1] - here[1]) * share)
        for here, there in pairwise([*loop, loop[0]])
        for share in (0.1, 0.9)
    ]


def main() -> None:
    loop = rounded(rounded([point for points in HIGHWAYS.values() for point in points]))
    points: list[tuple[float, ...]] = [(round(lat, 5), round(lon, 5)) for lat, lon in [*loop, loop[0]]]
    turn = min(range(len(loop)), key=lambda index: math.dist(loop[index], JUNCTION))
    points[turn:turn] = [points[turn], (*JUNCTION, PARKED_S)]
    rows = ",\n".join(map(json.dumps, points))
    OUTPUT.write_text(f"[\n{rows}\n]\n")


if __name__ == "__main__":
    main()
