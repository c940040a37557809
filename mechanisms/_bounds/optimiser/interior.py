"""A primal-dual interior-point method (Mehrotra's predictor and corrector) for the bounds' programs.

Yield ties no point to another, so each point's unknowns are eliminated by themselves. What is left has the pattern
of a stiffness matrix, which nested dissection factors several times faster than a general solver can.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array
from ..formulation.program import RELIEF_PRICE, Answer, Program
from ..solid.program import SolidProgram
from .tetrahedra import TetrahedronSystem
from .triangles import TriangleSystem

MOST_STEPS = 90
TOLERANCE = 5e-6  # on the support, in the program's unit of stress
NEARLY, MOST_IDLE = 2e-4, 4  # this close, so many steps that gain nothing mean that rounding has the last word
STEP_SHARE = 0.95  # of the way to the nearest cone's surface
FREE_RANGE = 5.0  # in units: a step in the mean stress is damped as if a limit lay this far away
FIRST_GAP = 100.0  # in units: a smaller start takes short steps, and a larger one more of them


class _Step(NamedTuple):
    x: Array
    y: Array
    multipliers: Array
    s: Array
    z: Array
    primal_room: float
    dual_room: float


def solve(program: Program) -> Answer:
    """The best iterate, whether or not it converged: the field's own check judges it."""
    method = _Method(program)
    best, least, idle = method.answer(), np.inf, 0
    with np.errstate(all="ignore"):
        for _ in range(MOST_STEPS):
            idle += 1
            if (error := method.error()) < least:
                best, least, idle = method.answer(), error, 0
            if not error > TOLERANCE or (least < NEARLY and idle == MOST_IDLE):
                break
            try:
                method.advance()
            except np.linalg.LinAlgError:
                break
    return best


class _Method:
    """The unknowns are x at the points and y = (pressure, relief). The last slack is the relief's own."""

    def __init__(self, program: Program) -> None:
        equations, self.cones, self.cone = program.equations, program.cones, program.cone
        system = TetrahedronSystem if isinstance(program, SolidProgram) else TriangleSystem
        self.system = system(program.mesh, equations)
        self.factor, self.rank = self.system.factor, self.system.factor.tree.rank
        self.columns = np.empty((2, len(self.rank)))
        self.columns[:, self.rank] = equations.pressure, program.loads
        self.prices = np.array([1.0, RELIEF_PRICE])
        self.count = len(self.cones.radii)
        self.degree = program.layout.degree * self.count + len(self.cones.lines) + 1
        # With all of the load relieved, the ground at rest is a solution, and lies inside every cone.
        self.x, self.y, self.multipliers = program.at_rest(), np.array([0.0, 1.0]), np.zeros(len(self.rank))
        self.s = np.append(program.slacks(self.x), 1.0)
        self.z = np.divide(FIRST_GAP / self.degree, self.s, out=np.zeros_like(self.s), where=self.s != 0)
        self.z[-1] = RELIEF_PRICE

    def answer(self) -> Answer:
        return Answer(self.x, float(self.y[0]), float(self.y[1]), self.multipliers[self.rank], self.z[:-1])

    def error(self) -> float:
        """Works out the residuals, and returns the worst of them and the duality gap."""
        self.imbalance = self.system.balance(self.x) + self._loading(self.y - [0, 1])
        self.strains = self.system.strains(self.multipliers)
        self.gap = _dot(self.s, self.z)
        self.flows = self.prices + [_dot(column, self.multipliers) for column in self.columns]
        flow_rule = np.abs((self.strains - self.cone.forces(self.cones, self.z[:-1])) * self.x).sum()
        size = max((RELIEF_PRICE - self.z[-1]) / 10, 1)  # the mechanism's work, which is large where load is relieved
        errors = self.gap / size, flow_rule / size, abs(self.flows[0]), np.abs(self.imbalance).max()
        return float(np.max(errors))

    def advance(self) -> None:
        mu = self.gap / self.degree
        self.scaling, self.compliance = self.cone.scalings(self.cones, self.s, self.z, mu / FREE_RANGE**2)
        self.system.factorise(self.compliance)
        self.border = [self.factor.forward(column) for column in self.columns]
        self.schur = np.array([[_dot(a, b) for a in self.border] for b in self.border])
        self.schur[1, 1] += self.z[-1] / self.s[-1]
        trial = self._step(np.zeros_like(self.z))
        left = _dot(self.s + min(trial.primal_room, 1) * trial.s, self.z + min(trial.dual_room, 1) * trial.z) / self.gap
        step = self._step(self.cone.aim(self.scaling, self.s, self.z, trial.s, trial.z, mu * min(left, 1) ** 3))
        primal, dual = min(STEP_SHARE * step.primal_room, 1), min(STEP_SHARE * step.dual_room, 1)
        self.x, self.y, self.s = self.x + primal * step.x, self.y + primal * step.y, self.s + primal * step.s
        self.multipliers, self.z = self.multipliers + dual * step.multipliers, self.z + dual * step.z

    def _loading(self, y: Array) -> Array:
        return y[0] * self.columns[0] + y[1] * self.columns[1]

    def _step(self, wanted: Array) -> _Step:
        """Newton's step towards multipliers of `wanted`."""
        force = self.cone.forces(self.cones, wanted[:-1]) - self.strains
        free = self.cone.yielding(self.compliance, force)
        half = self.factor.forward(self.system.balance(free) + self.imbalance)
        y = np.linalg.solve(self.schur, [0, wanted[-1]] - self.flows - [_dot(b, half) for b in self.border])
        multipliers = self.factor.backward(half + y[0] * self.border[0] + y[1] * self.border[1])
        x = self.cone.yielding(self.compliance, force - self.system.strains(multipliers))
        s = np.append(self.cone.slacks(self.cones, x, 0.0), y[1])
        z = self.cone.response(self.scaling, self.s, self.z, s, wanted)
        return _Step(
            x, y, multipliers, s, z, self.cone.room(self.count, self.s, s), self.cone.room(self.count, self.z, z)
        )


def _dot(a: Array, b: Array) -> float:
    """Not by BLAS, which would start threads of its own, and round differently for each number of them."""
    return float(np.einsum("i,i", a, b))
