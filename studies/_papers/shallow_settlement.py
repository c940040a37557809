"""Huang, Zhou and Yang: the shallow roof under a settlement trough."""

from typing import Any

import numpy as np

from tunnelrisk.mechanisms import Ground, Opening, StochasticTrough, published, roof

from .variation import FALLS, RISES, UNSTATED, Inputs, Variation, layer, soil, steps

TROUGH = StochasticTrough(convergence=0.02, tan_beta=0.9)
LOADS = {"support": 50.0, "surcharge": 10.0, "convergence": 0.02, "tan_beta": 0.9}
ONE = {"γ": 22, "c0": 10, "σt": 30, "m": 1.3, "R": 5}
TWO = {"γ1": 21, "γ2": 23, "c01": 8, "c02": 10, "σt": 30, "m1": 1.5, "m2": 1.3, "R": 5}
COVER = 5.0


def _one(x: Inputs) -> published.Collapse:
    return published.settling_roof(soil(x), radius=x["R"], cover=COVER, **LOADS)


def _two(x: Inputs) -> published.Collapse:
    return published.settling_roof_layered(
        soil(x, "1"), soil(x, "2"), upper_thickness=2.5, radius=x["R"], cover=COVER, **LOADS
    )


def _critical(x: Inputs) -> published.Collapse:
    cover = published.critical_cover(soil(x), radius=x["R"], **LOADS)
    return published.Collapse(
        {"Hcr": cover}, published.settling_roof(soil(x), radius=x["R"], cover=cover - 1e-6, **LOADS).slip_line
    )


def _trough(x: Inputs) -> published.Collapse:
    across = np.linspace(0, 15, 60)
    simplified = StochasticTrough(0.02, 0.9, simplified=True).movement(Opening.circle(2 * x["R"], COVER), across)
    return published.Collapse({"W(0)": _one(x).figures["W(0)"]}, np.column_stack([across, -simplified.settlement]))


def _sound(x: Inputs) -> Any:
    ground = Ground([layer(soil(x, "1"), 2.5), layer(soil(x, "2"))], surcharge=LOADS["surcharge"])
    return roof(ground, Opening.circle(2 * x["R"], COVER), trough=TROUGH).required_support


def _integrated(x: Inputs) -> Any:
    return TROUGH.max_settlement(Opening.circle(2 * x["R"], COVER))


def variations() -> list[Variation]:
    radii, ranges = steps(3.5, 6.5, 4), "The paper's text gives neither the range nor R; R = 5 m is used."
    return [
        Variation("Section 3.1", ONE, "c0", steps(6, 14), {"Hcr": UNSTATED}, _critical, _sound, "critical cover"),
        Variation(
            "Figs. 4 and 8b",
            ONE,
            "R",
            [3.5, 5, 6.5],
            {"W(0)": RISES},
            _trough,
            _integrated,
            sound_label="full integral (m)",
        ),
        Variation("Fig. 5", ONE, "c0", steps(6, 14), {"L1": RISES, "L2": RISES}, _one, _sound),
        Variation("Fig. 6", ONE, "m", steps(1.1, 1.5), {"L1": FALLS, "L2": FALLS}, _one, _sound),
        Variation("Fig. 7", ONE, "γ", steps(20, 24), {"L1": FALLS, "L2": FALLS}, _one, _sound),
        Variation("Fig. 8a", ONE, "R", radii, {"L1": FALLS, "L2": FALLS}, _one, _sound),
        Variation("Fig. 9", TWO, "c01", steps(6, 10, 3), {"L5": FALLS}, _two, _sound, "upper layer", ranges),
        Variation("Fig. 9", TWO, "c02", steps(8, 12, 3), {"L5": RISES}, _two, _sound, "lower layer", ranges),
        Variation("Fig. 10", TWO, "m1", steps(1.4, 1.6, 3), {"L5": RISES}, _two, _sound, "upper layer", ranges),
        Variation("Fig. 10", TWO, "m2", steps(1.2, 1.4, 3), {"L5": FALLS}, _two, _sound, "lower layer", ranges),
    ]
