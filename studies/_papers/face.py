"""Yang, Li and Xu: the face, with pore water and a curved envelope."""

import math
from typing import Any

from tunnelrisk.mechanisms import Ground, Opening, Water, face, published

from .variation import FALLS, RISES, Inputs, Variation, layer, soil, steps

WET = {"γ": 22, "c0": 20, "σt": 40, "m": 2.0, "ru": 0.3, "h": 20, "d": 10, "n": 9}
DRY = {"γ": 17, "c0": 2, "m": 1, "ru": 0, "h": 20, "d": 10, "n": 9}
NOTE = "The paper's limits on φ0 are not stated. The top is let rise to the water table, which is taken as the surface."
TABLE_1 = (49.8192, 36.6889, 26.0332, 18.7667, 14.7491)
TABLE_2 = {
    1.0: (116.4443, 113.9599, 115.6726, 115.4698, 114.8485, 115.1002, 114.4105, 114.3245),
    1.4: (134.9470, 128.4984, 127.2792, 128.4241, 127.5683, 126.9878, 126.9342, 126.4257),
    1.8: (148.2151, 142.8174, 138.7556, 138.1773, 138.4983, 137.8676, 136.9791, 136.5215),
    2.2: (156.3417, 151.9835, 148.2910, 146.0036, 145.5345, 145.3620, 144.6967, 143.8646),
    2.6: (161.7502, 158.1695, 154.7465, 152.4798, 150.8689, 150.4718, 149.9788, 149.2259),
}


def _soil(x: Inputs) -> published.Soil:
    return soil({**x, "σt": x["c0"] / math.tan(math.radians(x["φ"]))} if "φ" in x else x)


def _printed(x: Inputs) -> published.Collapse:
    return published.face(_soil(x), height=x["d"], water_height=x["h"], ru=x["ru"], blocks=x["n"])


def _sound(x: Inputs) -> Any:
    return face(
        Ground([layer(_soil(x))], Water(0, x["ru"])), Opening.circle(x["d"], x["h"]), blocks=x["n"]
    ).required_support


def variations() -> list[Variation]:
    def family(figure: str, fixed: str, settings: Any, varied: str, values: Any) -> list[Variation]:
        return [
            Variation(
                figure,
                WET | {fixed: setting},
                varied,
                values,
                {"q": RISES},
                _printed,
                _sound,
                f"{fixed} = {setting}",
                NOTE,
            )
            for setting in settings
        ]

    exponents, ratios = list(TABLE_2), steps(0.1, 0.5, 3)
    flac = "Its FLAC3D comparison, Figs. 4 and 5, gives no figures and is not reproduced."
    return [
        Variation("Table 1", DRY, "φ", steps(20, 40), {"q": TABLE_1}, _printed, _sound, note=flac),
        *(
            Variation("Table 2", WET | {"m": m}, "n", range(1, 9), {"q": row}, _printed, _sound, f"m = {m}", NOTE)
            for m, row in TABLE_2.items()
        ),
        *family("Fig. 6a", "m", exponents, "ru", ratios),
        *family("Fig. 6b", "ru", ratios, "m", exponents),
        *family("Fig. 7", "ru", ratios, "h", steps(20, 40, 3)),
        *family("Fig. 8", "m", exponents, "d", steps(6, 14, 3)),
        Variation("Fig. 9", WET | {"ru": 0.2}, "m", steps(1, 1.8), {"OB1": RISES}, _printed, _sound, note=NOTE),
        Variation(
            "Fig. 10",
            WET,
            "ru",
            steps(0.1, 0.5),
            {"OB1": FALLS},
            _printed,
            _sound,
            note="Fig. 10 runs to ru = 1.5, which is read as 0.5.",
        ),
    ]
