"""Partial factors: which inputs take one, against what characteristic value, and the design that they give."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from ..._analysis.curve import Curve
from ..._checks.site import Values
from ..._checks.support import needed

# A resistance is a low fractile divided by its factor. Anything else is multiplied by its factor, and is taken at
# its mean, but for a surcharge at a high fractile.
RESISTANCES: tuple[str, ...] = ("cohesion", "friction_angle", "undrained_strength", "c0", "hb_a", "sigma_ci", "support")
RESISTANCES += ("strength_gradient", "strength_factor")
ACTIONS = ("unit_weight", "surcharge", "model_factor")
# EN 1997-1, Table A.4. A curved envelope's c0 or A scales its whole strength, as 1.25 on c′ and tan φ′ does.
EUROCODE_M2 = {"cohesion": 1.25, "friction_angle": 1.25, "undrained_strength": 1.4, "c0": 1.25, "hb_a": 1.25}
EUROCODE_M2["strength_gradient"] = EUROCODE_M2["undrained_strength"]


def kind(name: str) -> str:
    return name.rpartition(".")[2]


@dataclass(frozen=True)
class Factoring:
    """One check's inputs at their characteristic values."""

    curve: Curve
    fractile: float

    @cached_property
    def characteristic(self) -> Mapping[str, float]:
        inputs = self.curve.case.inputs
        fractiles = dict.fromkeys(RESISTANCES, self.fractile) | {"surcharge": 1 - self.fractile}
        ranked = {
            name: v.quantile(fractiles[kind(name)]) for name, v in inputs.variables.items() if kind(name) in fractiles
        }
        return inputs.means | ranked

    def factors_to(self, design_values: Values) -> dict[str, float | None]:
        """The factors that turn characteristic values into these; None where no positive factor does."""
        factors: dict[str, float | None] = {}
        for name, value in design_values.items():
            pair = [self.characteristic[name], value]
            given, wanted = (math.tan(math.radians(x)) for x in pair) if kind(name) == "friction_angle" else pair
            ratio = wanted / given if given * wanted > 0 else None
            factors[name] = 1 / ratio if ratio and kind(name) in RESISTANCES else ratio
        return factors

    def support(self, factors: Mapping[str, float]) -> float:
        """The mean support that a design with these factors, by kind of input, provides. It may be negative."""
        case, values = self.curve.case, dict(self.characteristic)
        for name, value in values.items():
            if (factor := factors.get(kind(name))) and case.site.entries[name].table != "variables":
                if kind(name) == "friction_angle":
                    values[name] = math.degrees(math.atan(math.tan(math.radians(value)) / factor))
                else:
                    values[name] = value / factor if kind(name) in RESISTANCES else value * factor
        own = case.site.support_name
        allowance = (
            case.inputs.means[own] / values[own] if own and case.inputs.means[own] else factors.get("support", 1.0)
        )
        return needed(self.curve.solver, case.site.at(values)) * allowance
