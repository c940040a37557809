"""The face mechanism in its published angles, optimised by SLSQP.

The top block's support is the product's roof solver, tabulated; `polyline` checks that one.
"""

import functools
import math

import numba
import numpy as np
from scipy.optimize import minimize

from tunnelrisk.mechanisms import Opening, roof

LOG_WIDTHS = np.linspace(math.log(1e-4), math.log(30), 6001)
FIRST, STEP = float(LOG_WIDTHS[0]), float(LOG_WIDTHS[1] - LOG_WIDTHS[0])


def balance(alpha, phi, inner, height, strata, roofs, strict):
    """The support, then slacks that are not negative for an admissible mechanism.

    Depths are from the crown. Rows of strata: top, bottom, σv at the top and its slope, u likewise, a, b, m, η.
    Unless strict, a negative jump dissipates negatively: smooth for the search, but no basis for an answer.
    """
    n = len(alpha)
    theta = math.pi / (2 * n)
    radius = height
    for a in alpha:
        radius *= math.sin(a + theta) / math.sin(a)
    place = min(max((math.log(radius / height) - FIRST) / STEP, 0.0), len(roofs) - 2.0)
    power = radius * (roofs[int(place)] + (place - int(place)) * (roofs[int(place) + 1] - roofs[int(place)]))
    v, b, x0, z0, found = 1.0, math.pi / 2, radius, 0.0, [0.0]
    for i in range(n):
        radius *= math.sin(alpha[i]) / math.sin(alpha[i] + theta)
        x1, z1 = radius * math.cos((i + 1) * theta), radius * math.sin((i + 1) * theta)
        across = math.sin(alpha[i] - phi[i] - inner[i])
        across = across if abs(across) > 1e-12 else 1e-12
        w, v = v * math.sin(b - alpha[i] + phi[i]) / across, v * math.sin(b - inner[i]) / across
        if strict and w < -1e-5 * v:  # slacks of next to nothing can hide a closing jump behind 0/0
            power = -math.inf
        found += [alpha[i] - phi[i] - inner[i] - 1e-6, b - alpha[i] + phi[i], b - inner[i]]
        b, fall = theta + alpha[i] - phi[i], v * math.sin(alpha[i] - phi[i] - i * theta)
        for xa, za, xb, zb, jump, psi in (
            (0.0, 0.0, x0, z0, w, inner[i]), (x0, z0, x1, z1, v, phi[i]), (x1, z1, 0.0, 0.0, 0.0, 2.0)
        ):  # fmt: skip
            low, high, least = min(za, zb), max(za, zb) + 1e-12, 0.0
            for row in strata:
                upper, lower = max(row[0], low), min(row[1], high)
                share, below = (lower - upper) / (high - low), (upper + lower) / 2 - row[0]
                if share < 1e-8:
                    continue
                power += fall * (xa - xb) * share * (row[2] + row[3] * below)  # the weight is ∮ σv dx
                if psi == 2.0:
                    continue
                a, slope, m, eta = row[6], row[7], row[8], row[9]
                lost = a / slope * math.sin(psi)
                if m == 1:
                    least = max(least, math.atan(eta * slope))
                else:
                    exponent = math.log(eta * slope / (m * math.tan(psi))) / (m - 1)
                    lost += eta * math.cos(psi) * (1 - 1 / m) * math.exp(min(exponent, 40.0))
                length = share * math.hypot(xb - xa, zb - za)
                power += length * (
                    jump * (row[4] + row[5] * below) * math.sin(psi) - (abs(jump) if strict else jump) * lost
                )
            if psi != 2.0:
                found.append(psi - least)
        x0, z0 = x1, z1
    found[0] = power / abs(height * v * math.sin(b))
    found.append(math.pi - b - 1e-6)
    return found


@functools.cache
def _compiled():
    return numba.njit(balance, error_model="numpy")


class Fan:
    """One face in drained ground. Compiling the objective makes thousands of searches affordable."""

    def __init__(self, site, height, cover, blocks=9, *, compiled=False):
        self.n, self.height, self.theta = blocks, float(height), math.pi / (2 * blocks)
        tops, rows = [cover, *(z for z in site.levels() if z > cover)], []
        for top, bottom in zip(tops, [*tops[1:], 1e9], strict=True):
            soil, step = site.soil_at(top + 1e-9), min(bottom - top, 1) / 2
            lines = [value for f in (site.total, site.pore) for value in (f(top), (f(top + step) - f(top)) / step)]
            rows.append([top - cover, bottom - cover, *lines, soil.a, soil.b, soil.m, soil.eta])
        roofs = roof(site.ground(), Opening.rectangle(height * np.exp(LOG_WIDTHS), 1, cover)).required_support
        self.balance, self.form = (_compiled(), np.asarray) if compiled else (balance, np.ndarray.tolist)
        self.tables = self.form(np.array(rows, float)), self.form(roofs)
        # In one straight envelope every line dilates at its friction angle, and only the α are unknown.
        straight = {row[7] * row[9] if row[8] == 1 else None for row in rows}
        self.fixed = math.atan(straight.pop()) if len(straight) == 1 and None not in straight else None

    def optimum(self, friction=0.5, lean=0.0):
        """SLSQP from a spiral of one friction angle. Minus infinity unless it ends on an admissible mechanism."""
        n, free = self.n, 2 * self.n if self.fixed is None else 0
        friction = friction if free else self.fixed

        @functools.cache
        def at(x, strict=False):
            angles = np.append(np.frombuffer(x), [friction] * (2 * n - free))
            return self.balance(
                *(self.form(angles[k * n : (k + 1) * n]) for k in range(3)), self.height, *self.tables, strict
            )

        kept = [k for k in range(1, 5 * n + 2) if free or (k - 1) % 5 < 3]
        alpha = min(math.pi / 2 + friction - self.theta / 2 + lean, math.pi - self.theta - 0.02)
        found = minimize(
            lambda x: -math.asinh(at(x.tobytes())[0] / 100),
            [alpha] * n + [friction] * free,
            method="SLSQP",
            bounds=[(0.02, math.pi - self.theta - 0.01)] * n + [(1e-4, 1.55)] * free,
            constraints={"type": "ineq", "fun": lambda x: np.array(at(x.tobytes()))[kept]},
            options={"ftol": 1e-9, "maxiter": 200},
        )
        support, *slacks = at(found.x.tobytes(), strict=True)
        return support if min(slacks) > -1e-7 else -math.inf

    def best_of(self, starts):
        spirals = [(0.5, 0), (0.25, -0.1), (0.8, -0.05), (0.5, -0.5), (0.15, -0.4), (0.7, 0.0)][:starts]
        return max(self.optimum(*spiral) for spiral in spirals)

    def check(self, unknowns):
        """The support of a mechanism given by the product's radii and velocities."""
        velocity = unknowns[0::3] + 1j * unknowns[1::3]
        ends = unknowns[2::3] * np.exp(1j * self.theta * np.arange(self.n + 1))
        alpha = np.angle(-ends[:-1] / np.diff(ends))
        phi, inner = np.angle(velocity[1:] / np.diff(ends)), np.angle(-ends[:-1] / np.diff(velocity))
        angles = (self.form(np.maximum(angle, 1e-12)) for angle in (alpha, phi, inner))
        # A hair smaller, so that a side lying on an interface is in the upper layer.
        return self.balance(*angles, self.height * (1 - 1e-11), *self.tables, False)[0]
