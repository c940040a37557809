"""Yang, Xu, Li and Yan: the deep roof, in one and two layers."""

from typing import Any

from tunnelrisk.mechanisms import Ground, Opening, Water, published, roof

from .variation import CONSTANT, FALLS, RISES, Inputs, Variation, layer, soil, steps

SPAN, COVER = 10.0, 40.0
NOTE = f"The paper gives no tunnel; the sound column is for a flat roof {SPAN:g} m wide under {COVER:g} m."
ONE = {"γ": 22, "c0": 100, "σt": 60, "m": 1.5, "ru": 0.1, "q": 40}
TWO = {"γ1": 18, "c01": 100, "σt1": 60, "m1": 1.7, "γ2": 22, "c02": 110, "σt2": 80, "m2": 1.5, "ru": 0.1, "q": 50}


def _one(x: Inputs) -> published.Collapse:
    return published.deep_roof(soil(x), support=x["q"], ru=x["ru"])


def _two(x: Inputs) -> published.Collapse:
    return published.deep_roof_layered(
        soil(x, "1"), soil(x, "2"), lower_thickness=x.get("h", 1.5), support=x["q"], ru=x["ru"]
    )


def _sound(x: Inputs) -> Any:
    layers = [layer(soil(x, "1"), COVER - x.get("h", 1.5)), layer(soil(x, "2"))]
    return roof(Ground(layers, Water(0, x["ru"])), Opening.rectangle(SPAN, 6, COVER)).required_support


def variations() -> list[Variation]:
    grows = dict.fromkeys(("L1", "L2", "H1"), RISES)
    both = "The paper does not list its pairs of η."
    return [
        Variation(
            "Section 4.1",
            ONE | {"q": 0, "ru": 0},
            "h",
            steps(1, 5),
            {"L2": CONSTANT},
            _two,
            _sound,
            "equal layers",
            NOTE,
        ),
        Variation("Fig. 3", ONE, "η", steps(0.4, 1, 4), {"H": CONSTANT, "L": RISES}, _one, _sound, note=NOTE),
        Variation(
            "Fig. 4", TWO, "η1", steps(0.7, 1, 4), {"L1": FALLS, "L2": RISES, "H1": FALLS}, _two, _sound, note=NOTE
        ),
        Variation("Fig. 5", TWO, "η2", steps(0.7, 1, 4), grows, _two, _sound, note=NOTE),
        Variation(
            "Fig. 6", TWO, "η1, η2", [(0.7, 0.8), (0.8, 0.9), (0.9, 1)], {"L2": RISES}, _two, _sound, "η1 < η2", both
        ),
        Variation(
            "Fig. 6", TWO, "η1, η2", [(0.8, 0.7), (0.9, 0.8), (1, 0.9)], {"L2": RISES}, _two, _sound, "η1 > η2", both
        ),
    ]
