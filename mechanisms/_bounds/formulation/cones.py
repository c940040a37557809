"""The yield conditions, which each corner has to itself, and their part in a step of the interior-point method.

A corner's unknowns are x = (p, d, τ, R). Its slacks s are a cone's three and those of any lines; z are their
multipliers. Cones take Nesterov and Todd's scaling W, for which W z = W⁻¹ s.
"""

from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array
from ..._base.compiled import entry, kernel
from ..geometry.mesh import Indices

Triple = tuple[float, float, float]


class Cones(NamedTuple):
    """At corner i, ‖(d, τ)‖ ≤ radii[i] · (1, p, R), and lines[k] · (1, p, d, R) ≥ 0 from starts[i] to starts[i + 1].

    A vector of slacks or multipliers has three entries for each cone, and then one for each line.
    """

    radii: Array
    starts: Indices
    lines: Array


@entry("finite element")
def slacks(cones: Cones, x: Array, constant: float) -> Array:
    """With a `constant` of 1 the slacks at x; with 0, their change for a step x."""
    radii, starts, lines = cones
    s, count = np.empty(3 * len(x) + len(lines)), len(x)
    for i in range(count):
        s[3 * i] = radii[i, 0] * constant + radii[i, 1] * x[i, 0] + radii[i, 2] * x[i, 3]
        s[3 * i + 1], s[3 * i + 2] = x[i, 1], x[i, 2]
        for k in range(starts[i], starts[i + 1]):
            s[3 * count + k] = (
                lines[k, 0] * constant + lines[k, 1] * x[i, 0] + lines[k, 2] * x[i, 1] + lines[k, 3] * x[i, 3]
            )
    return s


@entry("finite element")
def forces(cones: Cones, z: Array) -> Array:
    """The transpose of `slacks`: what multipliers exert on the unknowns."""
    radii, starts, lines = cones
    count = len(radii)
    f = np.empty((count, 4))
    for i in range(count):
        p, d, r = radii[i, 1] * z[3 * i], z[3 * i + 1], radii[i, 2] * z[3 * i]
        for k in range(starts[i], starts[i + 1]):
            own = z[3 * count + k]
            p, d, r = p + lines[k, 1] * own, d + lines[k, 2] * own, r + lines[k, 3] * own
        f[i, 0], f[i, 1], f[i, 2], f[i, 3] = p, d, z[3 * i + 2], r
    return f


@entry("finite element")
def scalings(cones: Cones, s: Array, z: Array, damping: float) -> tuple[Array, Array]:
    """Each cone's scaling as (w, η), and each corner's compliance: the inverse of its barrier's Hessian.

    `damping` stiffens p, which is free in undrained ground.
    """
    radii, starts, lines = cones
    count = len(radii)
    scaling, compliance = np.empty((count, 4)), np.empty((count, 4, 4))
    h = np.empty((4, 4))
    for i in range(count):
        (s0, s1, s2), (z0, z1, z2) = _at(s, i), _at(z, i)
        ns, nz = np.sqrt(_determinant((s0, s1, s2))), np.sqrt(_determinant((z0, z1, z2)))
        norm = 1 / np.sqrt(2 + 2 * (s0 * z0 + s1 * z1 + s2 * z2) / (ns * nz))
        a, b, stiffness = norm / ns, norm / nz, nz / ns
        w0, w1, w2 = a * s0 + b * z0, a * s1 - b * z1, a * s2 - b * z2
        scaling[i, 0], scaling[i, 1], scaling[i, 2], scaling[i, 3] = w0, w1, w2, np.sqrt(ns / nz)
        first, v = (radii[i, 1], 0.0, 0.0, radii[i, 2]), (radii[i, 1] * w0, -w1, -w2, radii[i, 2] * w0)
        for m in range(4):
            for n in range(4):
                h[m, n] = stiffness * (2 * v[m] * v[n] - first[m] * first[n])
        h[0, 0], h[1, 1], h[2, 2] = h[0, 0] + damping, h[1, 1] + stiffness, h[2, 2] + stiffness
        h[3, 3] += radii[i, 2] == 0
        for k in range(starts[i], starts[i + 1]):
            g, ratio = (lines[k, 1], lines[k, 2], 0.0, lines[k, 3]), z[3 * count + k] / s[3 * count + k]
            for m in range(4):
                for n in range(4):
                    h[m, n] += ratio * g[m] * g[n]
        for m in range(4):
            h[m, m] *= 1 + 1e-15  # so that rounding leaves it definite
        for k in range(4):  # Gauss and Jordan's inversion, in place
            pivot, h[k, k] = 1 / h[k, k], 1.0
            for n in range(4):
                h[k, n] *= pivot
            for m in range(4):
                if m != k:
                    factor, h[m, k] = h[m, k], 0.0
                    for n in range(4):
                        h[m, n] -= factor * h[k, n]
        for m in range(4):
            for n in range(4):
                compliance[i, m, n] = (h[m, n] + h[n, m]) / 2
    return scaling, compliance


@entry("finite element")
def yielding(compliance: Array, force: Array) -> Array:
    """The step in x that a force makes against the barrier."""
    x = np.empty(force.shape)
    for i in range(len(force)):
        for m in range(4):
            total = 0.0
            for n in range(4):
                total += compliance[i, m, n] * force[i, n]
            x[i, m] = total
    return x


@entry("finite element")
def aim(scaling: Array, s: Array, z: Array, ds: Array, dz: Array, mu: float) -> Array:
    """The multipliers on the central path at `mu`, less Mehrotra's term for the trial step (ds, dz)."""
    wanted = np.empty(len(s))
    for i in range(len(scaling)):
        v = _scaled(scaling, i, _at(z, i), 1.0)
        a, b = _scaled(scaling, i, _at(ds, i), -1.0), _scaled(scaling, i, _at(dz, i), 1.0)
        r0, r1, r2 = (
            mu - a[0] * b[0] - a[1] * b[1] - a[2] * b[2],
            -a[0] * b[1] - b[0] * a[1],
            -a[0] * b[2] - b[0] * a[2],
        )
        u0 = (v[0] * r0 - v[1] * r1 - v[2] * r2) / _determinant(v)
        found = _scaled(scaling, i, (u0, (r1 - u0 * v[1]) / v[0], (r2 - u0 * v[2]) / v[0]), -1.0)
        wanted[3 * i], wanted[3 * i + 1], wanted[3 * i + 2] = found
    for k in range(3 * len(scaling), len(s)):
        wanted[k] = (mu - ds[k] * dz[k]) / s[k]
    return wanted


@entry("finite element")
def response(scaling: Array, s: Array, z: Array, ds: Array, wanted: Array) -> Array:
    """The step in z that goes with a step in s."""
    dz = np.empty(len(s))
    for i in range(len(scaling)):
        pushed = _scaled(scaling, i, _scaled(scaling, i, _at(ds, i), -1.0), -1.0)
        for m in range(3):
            dz[3 * i + m] = wanted[3 * i + m] - z[3 * i + m] - pushed[m]
    for k in range(3 * len(scaling), len(s)):
        dz[k] = wanted[k] - z[k] - z[k] / s[k] * ds[k]
    return dz


@entry("finite element")
def room(count: int, v: Array, dv: Array) -> float:
    """The longest step that keeps slacks or multipliers inside their `count` cones and their lines."""
    worst = 1e-9
    for i in range(count):
        u, du = _at(v, i), _at(dv, i)
        c, b = _determinant(u), u[0] * du[0] - u[1] * du[1] - u[2] * du[2]
        worst = max(worst, (np.sqrt(max(b * b - c * _determinant(du), 0.0)) - b) / c)
    for k in range(3 * count, len(v)):
        worst = max(worst, -dv[k] / v[k])
    return 1 / worst


@kernel
def _at(v: Array, i: int) -> Triple:
    return v[3 * i], v[3 * i + 1], v[3 * i + 2]


@kernel
def _determinant(v: Triple) -> float:
    return v[0] * v[0] - v[1] * v[1] - v[2] * v[2]


@kernel
def _scaled(scaling: Array, i: int, v: Triple, power: float) -> Triple:
    """W v, or with a `power` of −1, W⁻¹ v."""
    w0, w1, w2 = scaling[i, 0], power * scaling[i, 1], power * scaling[i, 2]
    size, inner = scaling[i, 3] if power > 0 else 1 / scaling[i, 3], w1 * v[1] + w2 * v[2]
    along = v[0] + inner / (1 + w0)
    return size * (w0 * v[0] + inner), size * (v[1] + along * w1), size * (v[2] + along * w2)
