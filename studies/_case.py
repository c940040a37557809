"""One check of one study, and the site that it sees for given values of the inputs."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from tunnelrisk.mechanisms import (
    Envelope,
    GaussianTrough,
    Ground,
    Layer,
    Opening,
    StochasticTrough,
    Trough,
    Water,
    dilatancy_from_angle,
)
from tunnelrisk.reliability import Inputs

from ._checks.base import Check
from ._file.quantity import quantities
from ._file.sections import ENVELOPES
from ._provenance import solver_digest

if TYPE_CHECKING:
    pass
    from ._study import Study

# Every input by name: an array of samples, or one number.
Values = Mapping[str, Any]
WEAKENING = " safety factor"  # an extra value that divides every shear strength; no input can have this name


@dataclass(frozen=True)
class Case:
    study: Study
    name: str
    check: Check

    @cached_property
    def inputs(self) -> Inputs:
        """The study's inputs, of which only those that this check reads stay random."""
        tables = self.study._tables
        names = {name for name in tables if tables[name] in self.check.reads and self.check.uses(name)}
        names |= {f"checks.{self.name}.{key}" for key in quantities(self.check)}
        if self.support_name != "loads.support":
            names.discard("loads.support")
        return self.study.inputs.only(names)

    @property
    def means(self) -> Values:
        return self.study.inputs.means

    @property
    def support_name(self) -> str | None:
        """The input that holds this check's support, if the study gives one."""
        return next((name for name in (f"checks.{self.name}.support", "loads.support") if name in self.means), None)

    @property
    def strata(self) -> int:
        """How many layers there are once the water table has cut one."""
        return len(self.study._document.layers) + ("water.depth" in self.means)

    def option(self, key: str, values: Values, default: Any = None) -> Any:
        return values.get(f"checks.{self.name}.{key}", default)

    def opening(self, values: Values) -> Opening:
        tunnel = self.study._document.tunnel
        assert tunnel
        return getattr(Opening, tunnel.shape)(**{key: values[f"tunnel.{key}"] for key in quantities(tunnel)})

    def ground(self, values: Values) -> Ground:
        layers = []
        for layer in self.study._document.layers:
            given = {key: values[f"{layer.name}.{key}"] for key in quantities(layer)}
            envelope = getattr(Envelope, layer.envelope)(*(given[key] for key in ENVELOPES[layer.envelope]))
            dilatancy = given.get("dilatancy", 1.0)
            if layer.dilation_angle:
                # A power law's friction angle is that of its straight form: tan φ = c0/σt.
                phi = np.degrees(np.arctan2(given["c0"], given["sigma_t"])) if layer.c0 else given["friction_angle"]
                dilatancy = dilatancy_from_angle(given["dilation_angle"], phi)
            thickness, gradient = given.get("thickness", np.inf), given.get("strength_gradient", 0.0)
            scale = dilatancy * given.get("strength_factor", 1.0)
            layers.append(Layer(given["unit_weight"], envelope, thickness, scale, layer.name, gradient))
        water = Water(values["water.depth"], values.get("water.ru")) if "water.depth" in values else None
        ground = Ground(layers, water, values.get("loads.surcharge", 0.0))
        return ground.weakened(values[WEAKENING]) if WEAKENING in values else ground

    def trough(self, values: Values) -> Trough | None:
        given = self.study._document.trough
        if given is None:
            return None
        if given.k:
            size = {"volume_loss": values.get("trough.volume_loss"), "peak": values.get("trough.max_settlement")}
            return GaussianTrough(values["trough.k"], **size)
        form = {"uniform": given.uniform, "simplified": given.simplified}
        return StochasticTrough(values["trough.convergence"], values["trough.tan_beta"], **form)

    def fingerprint(self, *particulars: object) -> str:
        """Changes with anything that could change this check's margins, the solvers' own code included."""
        physical = {key: value for key, value in self.study._data.items() if key not in ("title", "analysis", "risk")}
        text = json.dumps([physical, self.name, particulars, solver_digest()], default=repr)
        return hashlib.sha256(text.encode()).hexdigest()
