"""Yang and Zhang: the shallow roof with seepage. Index 1 is the lower soil and 2 the upper, as in the paper."""

from typing import Any

from tunnelrisk.mechanisms import GaussianTrough, Ground, Opening, Water, published, roof

from .variation import FALLS, RISES, Inputs, Variation, layer, soil, steps

TUNNEL = {"radius": 5.0, "cover": 10.0, "k": 0.5}
NOTE = "The paper never gives k; 0.5 is used."
BOTH = "The paper does not list its pairs of η, and its text states both trends."
SATURATED = {"γ": 18, "c0": 100, "σt": 60, "m": 1.5, "ru": 0.1, "n": 0}
TABLE = {"γ": 18, "c0": 100, "σt": 50, "m": 1.6, "ru": 0.2, "n": 0.35}
TWO = {"γ1": 17, "c01": 100, "σt1": 60, "m1": 1.4, "γ2": 15, "c02": 85, "σt2": 50, "m2": 1.6, "ru": 0.2}
UP, DOWN = [(0.6, 0.7), (0.7, 0.8), (0.8, 0.9)], [(0.7, 0.6), (0.8, 0.7), (0.9, 0.8)]


def _one(x: Inputs) -> published.Collapse:
    return published.seepage_roof(soil(x, "2"), soil(x, "1"), water_share=x["n"], ru=x["ru"], **TUNNEL)


def _two(x: Inputs) -> published.Collapse:
    return published.seepage_roof_layered(soil(x, "2"), soil(x, "1"), upper_thickness=3.5, ru=x["ru"], **TUNNEL)


def _sound(x: Inputs) -> Any:
    water = x.get("n", 0) * TUNNEL["cover"]
    layers = [layer(soil(x, "2"), water if "n" in x else 3.5), layer(soil(x, "1"))]
    ground, opening = Ground(layers, Water(water, x["ru"]), surcharge=80), Opening.circle(10, TUNNEL["cover"])
    return roof(ground, opening, trough=GaussianTrough(TUNNEL["k"], peak=0.2)).required_support


def variations() -> list[Variation]:
    return [
        Variation("Fig. 3", SATURATED, "η", steps(0.6, 0.8, 3), {"L1": FALLS}, _one, _sound, note=NOTE),
        Variation("Fig. 4", TABLE, "η1", steps(0.7, 0.9, 3), {"L1": FALLS}, _one, _sound, note=NOTE),
        Variation("Fig. 5", TABLE, "η1, η2", UP, {"L1": RISES}, _one, _sound, "η1 < η2", BOTH),
        Variation("Fig. 5", TABLE, "η1, η2", DOWN, {"L1": RISES}, _one, _sound, "η1 > η2", BOTH),
        Variation(
            "Section 4.4", TABLE | {"η": 0.8}, "n", steps(0.1, 0.7, 4), {"L1": FALLS}, _one, _sound, "water table", NOTE
        ),
        Variation("Fig. 7", TWO, "η1", steps(0.6, 0.8, 3), {"L3": FALLS}, _two, _sound, note=NOTE),
        Variation("Fig. 8", TWO, "η2", steps(0.6, 0.8, 3), {"L3": FALLS}, _two, _sound, note=NOTE),
        Variation("Fig. 9", TWO, "η1, η2", UP, {"L3": RISES}, _two, _sound, "η3 < η4", BOTH),
        Variation("Fig. 9", TWO, "η1, η2", DOWN, {"L3": RISES}, _two, _sound, "η3 > η4", BOTH),
    ]
