"""Yu, Lü and Wang: the roof as a solid of revolution."""

import math
from typing import Any

from tunnelrisk.mechanisms import Ground, Opening, published, roof_3d

from .variation import FALLS, PEAKS, RISES, Inputs, Variation, layer, soil, steps

COVER = 60.0
NOTE = f"The paper gives no cover; the sound column is for {COVER:g} m."
CURVED = {"γ": 17, "c0": 25, "σt": 60, "m": 1.2, "R": 7.35, "q": 0}
STRAIGHT = {"γ": 16, "c": 30, "φ": 30, "R": 7.35, "q": 0}


def _as_power_law(x: Inputs) -> Inputs:
    return {**x, "c0": x["c"], "σt": x["c"] / math.tan(math.radians(x["φ"]))} if "φ" in x else x


def _solid(x: Inputs) -> published.Collapse:
    return published.roof_3d(soil(_as_power_law(x)), radius=x["R"], support=x["q"])


def _compared(x: Inputs) -> published.Collapse:
    site = {"unit_weight": x["γ"], "cohesion": x["c"], "friction_angle": x["φ"], "radius": x["R"]}
    solid, plane = _solid(x), published.fraldi_guarracino(**site).figures["L"]
    gains = {
        "1 − L2D/L (%), Eq. 31": 100 * (1 - plane / solid.figures["L"]),
        "1 − L2D/L (%), Eq. 35": 100 * (1 - plane / published.roof_3d_linear(**site).figures["L"]),
    }
    return published.Collapse({**solid.figures, "L2D": plane, **gains}, solid.slip_line)


def _sound(x: Inputs) -> Any:
    return roof_3d(Ground([layer(soil(_as_power_law(x)))]), Opening.circle(2 * x["R"], COVER)).required_support


def variations() -> list[Variation]:
    shapes = [
        ("a", "m", steps(1, 3), PEAKS, FALLS),
        ("b", "c0", steps(10, 100, 4), RISES, RISES),
        ("c", "σt", steps(10, 60, 6), RISES, RISES),
        ("d", "γ", steps(15, 23), FALLS, FALLS),
        ("e", "R", steps(3, 10), RISES, RISES),
        ("f", "q", steps(0, 59, 5), FALLS, FALLS),
    ]
    against = [("a", "c", steps(10, 80, 8), FALLS), ("b", "φ", steps(10, 40, 4), RISES)]
    against += [("c", "γ", steps(16, 22, 4), RISES), ("d", "R", steps(3, 9, 4), FALLS)]
    gains = dict.fromkeys(("1 − L2D/L (%), Eq. 31", "1 − L2D/L (%), Eq. 35"), (30.8, 10.0))
    return [
        *(
            Variation(
                f"Figs. 2{part} and 3{part}",
                CURVED,
                varied,
                values,
                {"L": width, "h": height},
                _solid,
                _sound,
                note=NOTE,
            )
            for part, varied, values, width, height in shapes
        ),
        *(
            Variation(
                f"Fig. 4{part}", STRAIGHT, varied, values, {"L": trend, "L2D": trend}, _compared, _sound, note=NOTE
            )
            for part, varied, values, trend in against
        ),
        Variation(
            "Section 3", STRAIGHT, "c", [10, 80], gains, _compared, _sound, "against Fraldi and Guarracino", NOTE
        ),
    ]
