"""The rotating block by two other methods, in NumPy and SciPy. The axis is at (x, depth), with the face at x = 0."""

import numpy as np
from contourpy import contour_generator
from ordinary import ordinary_study
from scipy import optimize

from tunnelrisk.studies._analysis.study import problem_of


def ordinary_site(seed):
    """The ground and the opening of an ordinary study, at its means."""

    site = problem_of(ordinary_study(seed)).cases["ground"].site.mean
    return site.ground, site.opening


def by_cones(axis, opening, unit_weight, friction_angle, nodes=24, rim=200):
    """Dry sand, deep enough for the block to close, under an elliptical face. Exact but for its quadrature.

    Each point of the rim wears a cone out of the ground, whose sections are discs of the metric (dr² + dy²)/r².
    """
    behind, level = -axis[0], axis[1]
    roots, weights = np.polynomial.legendre.leggauss(nodes)
    radius, turn = np.meshgrid((roots + 1) / 2, (np.arange(nodes) + 0.5) * np.pi / nodes)

    def place(radius, turn):
        below = opening.axis_depth + opening.height / 2 * radius * np.cos(turn) - level
        return np.hypot(behind, below), opening.width / 2 * radius * np.sin(turn), np.arctan2(behind, below)

    r, y, start = place(radius[..., None], turn[..., None])
    rim_r, rim_y, rim_start = place(1.0, np.linspace(0, np.pi, rim))
    distance = np.arccosh(1 + ((r - rim_r) ** 2 + (y - rim_y) ** 2) / (2 * r * rim_r))
    end = (rim_start + distance / np.tan(np.radians(friction_angle))).min(axis=-1, keepdims=True)
    flow = (r * np.cos(start))[..., 0] * radius * weights
    rise = (r * (np.cos(start) - np.cos(np.clip(end, start, np.pi))))[..., 0]
    return unit_weight * np.sum(flow * rise) / np.sum(flow)


def by_torus(axis, opening, unit_weight, strength, gradient=0.0, points=2000):
    """Undrained clay under a circular face: the rim swept up to the surface."""
    behind, level = -axis[0], axis[1]
    turn = np.linspace(0, np.pi, points + 1)
    depth, y = opening.axis_depth - opening.height / 2 * np.cos(turn), opening.width / 2 * np.sin(turn)
    r = np.hypot(behind, depth - level)
    if r[0] <= level:
        return -np.inf
    start, end = np.arctan2(behind, depth - level), np.arccos(-level / r)
    slip = r**2 * ((strength + gradient * level) * (end - start) + gradient * r * (np.sin(end) - np.sin(start)))
    dissipation = np.sum((slip[1:] + slip[:-1]) / 2 * np.hypot(np.diff(r), np.diff(y)))
    flow = (depth - level) * y
    return (np.trapezoid(unit_weight * depth * flow, depth) - dissipation) / np.trapezoid(flow, depth)


def by_planes(axis, ground, opening, cells=100, rim=None):
    """Any Mohr–Coulomb or undrained layers. The section is worn away from one radial plane to the next, as the zero
    level of a function, and the work is summed as published: weight over the volume, the rest over the surface.

    `rim` gives the depths between which the block takes the face, if it does not take it all.
    """
    behind, level = -axis[0], axis[1]
    top, bottom = rim or (opening.cover, opening.cover + opening.height)
    depths = (top + bottom) / 2 - (bottom - top) / 2 * np.cos(np.linspace(0, np.pi, 200))
    edge_r, edge_y = np.hypot(behind, depths - level), opening.half_width(depths)
    h = np.sqrt(np.ptp(edge_r) * 2 * edge_y.max()) / cells
    r = np.arange(edge_r[0] - 2.3 * h, edge_r[-1] + 3 * h, h)[:, None]
    y = np.arange(0, edge_y.max() + 3 * h, h)
    inside = _signed_distance(r, y, edge_r, edge_y)

    bottoms = np.cumsum([layer.thickness for layer in ground.layers])
    gamma, cohesion, friction = np.array(
        [(k.unit_weight, k.dilatancy * k.envelope.a, k.dilatancy * k.envelope.b) for k in ground.layers]
    ).T
    starts = np.arcsin(np.minimum(behind / r, 1))
    ends = np.arccos(np.clip(-level / r, -1, 1))
    step = 0.6 * h / (r.max() * max(friction.max(), 0.6))
    work = 0.0
    for angle in np.arange(starts.min() + step / 2, ends.max(), step):
        active = np.clip((np.minimum(ends, angle + step / 2) - np.maximum(starts, angle - step / 2)) / step, 0, 1)
        layer = np.searchsorted(bottoms, level + r * np.cos(angle))
        half = inside - active * r * friction[layer] * step / 2 * _slope(inside, h)
        inside = inside - active * r * friction[layer] * step * _slope(half, h)
        if half.max() <= 0:
            break
        outer, nearer = np.minimum(half[:, 1:], 0), np.maximum(half[:, :-1], 0)
        area = h * h * np.sum(nearer / np.maximum(nearer - outer, 1e-300), axis=1, keepdims=True)
        work += step * np.sum(active * area * r**2 * np.sin(angle) * gamma[layer])
        work += float(ground.overburden(0.0)) * np.sum((area * r)[np.abs(ends - angle) <= step / 2])
        for line in contour_generator(y, r[:, 0], half).lines(0):
            length, at = np.hypot(*np.diff(line, axis=0).T), (line[1:, 1] + line[:-1, 1]) / 2
            z = level + at * np.cos(angle)
            k, share = np.searchsorted(bottoms, z), np.interp(at, r[:, 0], active[:, 0])
            work += step * np.sum(share * length * at**2 * (ground.pore_pressure(z) * friction[k] - cohesion[k]))
    flow = (depths - level) * edge_y
    work -= np.trapezoid(opening.pressure(0.0, depths) * flow, depths)
    return work / np.trapezoid(flow, depths)


def best_axis(required, opening, start=None):
    """The greatest `required(axis)`, from the published start unless another is given."""
    if start is None:
        start = np.array([-0.425, -0.736]) * opening.height + [0, opening.axis_depth]
    simplex = start + 0.1 * opening.height * np.array([[0, 0], [-1, 0], [0, -1]])
    options = {"initial_simplex": simplex, "xatol": 0.01 * opening.height, "fatol": 0.01}
    return -optimize.minimize(lambda axis: -required(axis), start, method="Nelder-Mead", options=options).fun


def _signed_distance(r, y, edge_r, edge_y):
    """To a convex outline, positive inside it."""
    corners = np.column_stack([np.pad(edge_r, 1, "edge"), np.pad(edge_y, 1)])
    nearest = np.full((len(r), len(y)), np.inf)
    for start, along in zip(corners, np.diff(corners, axis=0), strict=False):
        if along @ along > 0:
            share = np.clip(((r - start[0]) * along[0] + (y - start[1]) * along[1]) / (along @ along), 0, 1)
            nearest = np.minimum(nearest, np.hypot(r - start[0] - share * along[0], y - start[1] - share * along[1]))
    return np.where(y < np.interp(r, edge_r, edge_y, left=-1, right=-1), nearest, -nearest)


def _slope(values, h):
    """Godunov's |∇| for a region that shrinks, mirrored in the centre plane."""
    padded = np.pad(values, 1, "reflect", reflect_type="odd")
    padded[1:-1, 0] = values[:, 1]
    along = np.maximum(values - np.minimum(padded[2:, 1:-1], padded[:-2, 1:-1]), 0)
    across = np.maximum(values - np.minimum(padded[1:-1, 2:], padded[1:-1, :-2]), 0)
    return np.hypot(along, across) / h
