"""A direct search over falling blocks with polyline sides, from the work balance alone."""

import itertools
import math

import numpy as np
from scipy.optimize import minimize

PIECES = 8
GAUSS = (0.5 - 0.5 / math.sqrt(3), 0.5 + 0.5 / math.sqrt(3))


def support(site, depths, widths, cover, radius, solid):
    """The pressure that balances one block. `radius` is None under a flat roof."""

    def area(x):
        return x * x if solid else x

    z0, x0 = depths[0], widths[0]
    if z0 == 0:
        work = (site.surcharge + site.total(0)) * area(x0)
    else:
        lid = site.soil_at(z0 + 1e-9)
        work = (site.pore(z0) - lid.a / lid.b) * area(x0)
    for (za, xa), (zb, xb) in itertools.pairwise(zip(depths, widths, strict=True)):
        soil = site.soil_at((za + zb) / 2)
        lost = soil.dissipation(zb - za, xb - xa)
        for t in GAUSS:
            x, z = xa + t * (xb - xa), za + t * (zb - za)
            work += (soil.gamma * area(x) * (zb - za) + (2 * x if solid else 1) * (site.pore(z) * (xb - xa) - lost)) / 2
    if radius:
        cuts = [0.0, *(z - cover for z in site.levels() if cover < z < depths[-1]), depths[-1] - cover]
        for ha, hb in itertools.pairwise(cuts):
            work -= site.soil_at(cover + (ha + hb) / 2).gamma * (_cap(hb, radius, solid) - _cap(ha, radius, solid))
    return work / area(widths[-1])


def _cap(h, radius, solid):
    if solid:
        return h * h * (radius - h / 3)
    return (radius**2 * math.acos(1 - h / radius) - (radius - h) * math.sqrt(max(h * (2 * radius - h), 0))) / 2


def search(site, half_span, cover, *, curved, solid=False):
    """The most support that any block needs, with its top and its base tried in each stratum."""
    levels = [0.0, *site.levels(), math.inf]
    best = -math.inf
    for base in range(len(levels) - 1):
        low, high = max(levels[base], cover), min(levels[base + 1], cover + half_span)
        if (low < high) if curved else (levels[base] < cover <= levels[base + 1]):
            angles = [math.acos(1 - (z - cover) / half_span) for z in (low, high)] if curved else None
            for top, start in itertools.product(range(-1, base + 1), (0.05, 0.7)):
                best = max(best, _optimise(site, levels, top, base, half_span, cover, angles, solid, start))
    return best


def _optimise(site, levels, top, base, half_span, cover, angles, solid, start):
    strata = range(max(top, 0), base + 1)
    soils = [site.soil_at(levels[k] + 1e-9) for k in strata for _ in range(PIECES)]
    if top >= 0 and soils[0].b == 0:
        return -math.inf

    def shape(v):
        zb, half = (
            (cover + half_span * (1 - math.cos(v[0])), half_span * math.sin(v[0])) if angles else (cover, half_span)
        )
        ends = [*(levels[k] for k in strata), zb]
        if top >= 0:
            ends[0] = ends[1] - v[1] * (ends[1] - max(ends[0], 1e-9))
        steps = np.linspace(0, 1, PIECES + 1)[:-1] ** 2
        depths = np.append(np.concatenate([a + (b - a) * steps for a, b in itertools.pairwise(ends)]), zb)
        growth = np.exp(v[2:]) * np.diff(depths)
        return depths, half - np.append(np.cumsum(growth[::-1])[::-1], 0)

    def objective(v):
        return -support(site, *(part.tolist() for part in shape(v)), cover, half_span if angles else None, solid) / 100

    slopes = [(math.log(s.least_dilation), 8) if s.least_dilation else (-7, 8) if s.b else (-30, -30) for s in soils]
    bounds = [(max(angles[0], 1e-3), angles[1]) if angles else (0, 0), (1e-6, 1), *slopes]
    guess = [
        np.mean(bounds[0]),
        start,
        *(low if s.m == 1 else -1 - start for s, (low, _) in zip(soils, slopes, strict=True)),
    ]
    fits = {"type": "ineq", "fun": lambda v: shape(v)[1][0]}
    found = minimize(
        objective, guess, method="SLSQP", bounds=bounds, constraints=fits, options={"ftol": 1e-9, "maxiter": 200}
    )
    return -100 * found.fun if shape(found.x)[1][0] > -1e-7 else -math.inf
