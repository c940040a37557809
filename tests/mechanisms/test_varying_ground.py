from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tunnelrisk.mechanisms import Envelope, Ground, HeldMesh, Layer, Opening, SolveError, Variation, Water, section_fe

CIRCLE = Opening.circle(6, 9)
# Each takes a factor on its strength.
SOILS = {
    "clay": lambda f: Layer(18, Envelope.undrained(25 * f), strength_gradient=1.0 * f),
    "silt": lambda f: Layer(19, Envelope.mohr_coulomb(4 * f, 28 * f**0.3)),
    "residual": lambda f: Layer(20, Envelope.power_law(15 * f, 20, 1.5), dilatancy=0.9),
    "rock": lambda f: Layer(23, Envelope.rock_mass(15 * f**0.3, 6, 800 * f)),
}


def varying(soil, factor, water=None, scale=1e3):
    """`factor` takes the triangles' middles."""
    variation = Variation(lambda corners: SOILS[soil](factor(*corners.mean(axis=1).T)), scale, scale)
    return Ground([replace(SOILS[soil](1.0), variation=variation)], water)


def needs(ground, heading=False):
    mesh = HeldMesh.rough(ground, CIRCLE, heading=heading)
    return [mesh.solve(ground, CIRCLE, static=static).required_support for static in (False, True)]


@pytest.mark.parametrize(("soil", "heading"), [("clay", True), ("silt", False), ("residual", False), ("rock", True)])
def test_ground_that_varies_not_at_all_needs_what_one_value_does(soil, heading):
    even = varying(soil, lambda x, z: np.ones_like(x), Water(3))
    assert needs(even, heading) == pytest.approx(needs(Ground([SOILS[soil](1.0)], Water(3)), heading), abs=0.05)


def test_a_weak_band_needs_what_a_weak_layer_does():
    def clay(strength, thickness=np.inf):
        return Layer(18, Envelope.undrained(strength), thickness)

    layered = Ground([clay(40, 7), clay(20, 4), clay(40)])
    banded = Variation(lambda corners: clay(np.where(np.abs(corners[..., 1].mean(axis=1) - 9) < 2, 20, 40)), 1e3, 1e3)
    same = Ground([replace(clay(40, layer.thickness), variation=banded) for layer in layered.layers])
    assert needs(same) == pytest.approx(needs(layered), abs=0.05)


def test_a_weak_side_governs_whichever_side_it_is():
    left, right = (needs(varying("clay", lambda x, z, s=side: np.where(s * x > 0, 0.7, 1.0))) for side in (-1, 1))
    assert left == pytest.approx(right, abs=0.05)
    assert left[0] > (needs(Ground([SOILS["clay"](1.0)]))[0] + needs(Ground([SOILS["clay"](0.7)]))[0]) / 2


@settings(max_examples=6)
@given(st.sampled_from(["clay", "silt", "residual"]), st.booleans(), st.booleans(), st.integers(0, 100))
def test_the_cells_slopes_match_a_second_solve(soil, static, wet, seed):
    (a, b), water = np.random.default_rng(seed).uniform(0.2, 1, 2), Water(2) if wet else None

    def ground(step):
        return varying(soil, lambda x, z: np.exp(0.25 * np.sin(a * x + b * z) + step * (x > -1)), water)

    bound = HeldMesh.rough(ground(0), CIRCLE, heading=False).solve(ground(0), CIRCLE, static=static)
    changes = bound.changes(ground(1e-4), CIRCLE) / 1e-4
    ahead, behind = (bound.solve(ground(step), CIRCLE).demand for step in (0.01, -0.01))
    assert changes.sum() == pytest.approx((ahead - behind) / 0.02, rel=0.05, abs=0.3)
    assert not changes[bound.corners[..., 0].mean(axis=1) < -1].any()


def test_a_mesh_is_refined_for_a_short_scale_and_its_bounds_stay_in_order():
    def wavy(x, z):
        return np.exp(0.2 * np.sin(x) * np.cos(2 * z))

    coarse, fine = (section_fe(varying("clay", wavy, scale=s), CIRCLE, gap=0.5, triangles=(0, 1000)) for s in (1e3, 2))
    assert fine.triangles > coarse.triangles and fine.coarseness < 0.8 * coarse.coarseness * 1e3 / 2
    assert fine.kinematic.required_support < fine.static.required_support


def test_weakening_reaches_a_variation_and_a_strength_out_of_range_is_refused():
    halved = varying("clay", lambda x, z: np.full_like(x, 2.0)).weakened(2)
    assert needs(halved)[0] == pytest.approx(needs(Ground([SOILS["clay"](1.0)]))[0], abs=0.05)
    with pytest.raises(SolveError):
        needs(varying("clay", lambda x, z: np.sign(x)))
