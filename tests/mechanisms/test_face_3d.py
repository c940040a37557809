from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles.rotation import best_axis, by_cones, by_planes, by_torus, ordinary_site

from tunnelrisk.mechanisms import Envelope, Ground, Layer, Opening, SolveError, Status, Water, face_3d, face_3d_block
from tunnelrisk.mechanisms._rotation.bands import GROWTH
from tunnelrisk.mechanisms._rotation.block import DIVISIONS, _solve
from tunnelrisk.mechanisms._rotation.trial import DECAY, STRESS
from tunnelrisk.mechanisms.drawing._rotation import rotation
from tunnelrisk.reliability import Inputs, Variable, estimate

TUNNEL = Opening.circle(10, 20)
SEEDS = st.integers(0, 2**32)
soil, clay = Envelope.mohr_coulomb, Envelope.undrained


def required(ground, opening=TUNNEL, **options):
    return face_3d(ground, opening, **options).required_support


def one(envelope, **options):
    return Ground([Layer(18, envelope, **options)])


def by_planes_converged(block, ground, opening, cells=50):
    rim = tuple(block.outlines[0][[0, -1], 1])
    coarse, fine = (by_planes(block.axis, ground, opening, n, rim) for n in (cells, 2 * cells))
    return 2 * fine - coarse


def test_it_gives_the_published_n_gamma():
    # Worked out from the gains that Mollon, Dias and Soubra (2011) state, which leaves 3% of doubt.
    n_gamma = required(one(soil(0, np.array([15, 20, 25, 40])))) / 180
    assert n_gamma[[0, 2, 3]] == pytest.approx([0.395, 0.200, 0.083], rel=0.03)
    assert 0.266 < n_gamma[1] < 0.278  # 4% over that source: the exact surface, below, vouches for it


@pytest.mark.parametrize(("angle", "opening"), [(20, TUNNEL), (30, TUNNEL), (40, Opening.ellipse(15, 8, 20))])
def test_in_sand_it_is_the_best_of_the_exact_surfaces(angle, opening):
    exact = best_axis(lambda axis: by_cones(axis, opening, 18, angle), opening)
    assert required(one(soil(0, angle)), opening) == pytest.approx(exact, rel=0.002)


@pytest.mark.parametrize("gradient", [0, 1.5])
def test_in_clay_it_is_the_best_torus(gradient):
    opening = Opening.circle(10, 10)
    exact = best_axis(lambda axis: by_torus(axis, opening, 18, 0.8 * 30, 0.8 * gradient), opening, np.array([-10, 0]))
    found = required(one(clay(30), dilatancy=0.8, strength_gradient=gradient), opening)
    assert found == pytest.approx(exact, abs=0.2)


@pytest.mark.parametrize(
    ("ground", "opening"),
    [
        (
            Ground([Layer(18, soil(5, 20))], Water(-3), 30),
            replace(Opening.horseshoe(10, 9, 4), support_unit_weight=12),
        ),
        (Ground([Layer(18, soil(0, 38), dilatancy=0.8)], Water(5, 0.3)), Opening.rectangle(12, 8, 20)),
        (Ground([Layer(18, clay(20), 27), Layer(20, soil(0, 32))]), TUNNEL),
        (Ground([Layer(18, soil(0, 45), 29), Layer(18, clay(8))]), TUNNEL),
        (Ground([Layer(18, soil(0, 25), 23), Layer(18, clay(15), 0.3), Layer(18, soil(2, 25))]), TUNNEL),
        (Ground([Layer(18, soil(0, 30), 24), Layer(22, soil(200, 35))]), TUNNEL),
    ],
    ids=["outcrop", "ru", "clay on sand", "ledge", "seam", "part of the face"],
)
def test_its_block_needs_as_much_by_the_published_work_balance(ground, opening):
    block = face_3d_block(ground, opening)
    assert block.required_support == pytest.approx(by_planes_converged(block, ground, opening), rel=0.01)


def test_a_face_of_sand_on_clay_needs_as_much_by_the_published_work_balance():
    ground = Ground([Layer(18, soil(0, 32), 23), Layer(20, clay(20))])
    block = face_3d_block(ground, TUNNEL)
    # The planes smear the edge that the clay leaves in the sand, and need to be twice as fine.
    assert block.required_support == pytest.approx(by_planes_converged(block, ground, TUNNEL, 100), rel=0.01)


def test_a_curved_envelopes_block_is_that_of_layers_with_its_tangents():
    envelope = Envelope.power_law(20, 40, 1.8)
    record = _solve(one(envelope), TUNNEL, DIVISIONS).records
    levels = np.arange(18, 0, -1)
    stress = (
        45 * np.exp(3 * record[STRESS]) * (1e-3 + np.exp(-((record[DECAY] * np.expm1(GROWTH * (levels - 0.5))) ** 2)))
    )
    _, tau, slope = envelope.point(stress)
    thickness = np.diff(30 - 10 * np.expm1(GROWTH * (levels - 1)), prepend=0)
    thickness[-1] = np.inf
    layers = [
        Layer(18, Envelope(a, b), t) for a, b, t in zip(tau - slope * (stress - 40), slope, thickness, strict=True)
    ]
    block = face_3d_block(one(envelope), TUNNEL)
    assert block.required_support == pytest.approx(by_planes_converged(block, Ground(layers), TUNNEL), abs=0.3)


def test_a_curved_envelope_needs_more_than_any_one_tangent_and_is_continuous_in_m():
    envelope = Envelope.power_law(20, 40, 1.8)
    stress, tau, slope = envelope.point(np.geomspace(5, 200, 25))
    assert required(one(envelope)) > required(one(Envelope(tau - slope * (stress - 40), slope))).max() + 0.5
    straight, nearly = required(one(Envelope.power_law(20, 40, np.array([1, 1 + 1e-9]))))
    assert nearly == pytest.approx(straight, abs=0.005)


@given(st.floats(0, 300), st.floats(20, 50))
@settings(max_examples=15)
def test_cohesion_takes_c_cot_phi_off_a_block_that_closes(cohesion, angle):
    clean, cohesive = required(one(soil(np.array([0, cohesion]), angle)))
    assert cohesive == pytest.approx(clean - cohesion / np.tan(np.radians(angle)), abs=1e-3)


def test_a_little_friction_is_nearly_none():
    none, little = required(one(soil(30, np.array([0, 1e-4]))))
    assert 0 < none - little < 0.02


@given(SEEDS, st.floats(0, 30))
@settings(max_examples=10)
def test_a_support_as_heavy_as_water_leaves_buoyant_ground_and_u_at_the_axis(seed, standing):
    ground, opening = ordinary_site(seed)
    layers = ground.layers[-2:]
    wet = Ground(layers, Water(-standing, unit_weight=10), ground.surcharge)
    dry = Ground([replace(layer, unit_weight=layer.unit_weight - 10) for layer in layers], None, ground.surcharge)
    effective = required(wet, replace(opening, support_unit_weight=10)) - 10 * (standing + opening.axis_depth)
    assert effective == pytest.approx(required(dry, replace(opening, support_unit_weight=0)), abs=0.02)


@pytest.mark.parametrize("envelope", [soil(5, 25), clay(40), Envelope.power_law(20, 40, 1.4)])
def test_splitting_a_layer_changes_nothing(envelope):
    split = Ground([Layer(20, envelope, np.array([7, 20, 23.3, 29.9, 30])), Layer(20, envelope)], Water(12))
    assert required(split) == pytest.approx(float(required(Ground([Layer(20, envelope)], Water(12)))), abs=0.01)


def test_sand_falls_from_under_rock_whatever_the_rocks_strength():
    ground = Ground([Layer(24, soil(np.array([500, 5000]), 40), 19), Layer(18, soil(0, 20))])
    weak, strong = required(ground)
    assert weak == pytest.approx(strong, abs=0.01) and 0.85 < weak / required(one(soil(0, 20))) < 1
    block = face_3d_block(Ground([Layer(24, soil(500, 40), 19), ground.layers[1]]), TUNNEL)
    assert block.mode.endswith("under a stronger layer") and block.outlines[0][:, 1].min() == pytest.approx(19)


def test_a_maximum_on_an_edge_gains_nothing_from_extrapolation():
    # One block here grazes a seam, and each coarser grid falls 100 kPa off that edge: no error to be added back.
    site = ordinary_site(5113)
    assert required(*site) == pytest.approx(required(*site, divisions=192), rel=0.01)


def test_a_heavy_surcharge_draws_a_closed_block_up_to_the_surface():
    opening = Opening.circle(10, 3.6)
    light, heavy = (face_3d_block(Ground([Layer(18, soil(0, 25))], None, load), opening) for load in (0, 5000))
    assert light.mode == "rotating block" and heavy.mode.endswith("up to the surface")
    assert heavy.required_support > light.required_support + 1


@pytest.mark.parametrize("seed", range(12))
def test_ordinary_ground_is_answered_and_needs_more_when_weaker(seed):
    ground, opening = ordinary_site(seed)
    sound, weak = required(ground.weakened(np.array([1, 1.3])), opening, divisions=48)
    assert sound - 0.05 < weak < ground.overburden(opening.cover + opening.height)


@pytest.mark.parametrize("envelope", [soil(5, np.linspace(29, 31, 21)), clay(np.linspace(29, 31, 21))])
def test_straight_envelopes_are_smooth_enough_for_third_differences(envelope):
    supports = required(one(envelope))
    assert np.abs(np.diff(supports, 3)).max() < 0.01 * np.abs(np.diff(supports)).min()


@pytest.mark.xfail(strict=True, reason="the thin bands leave ripples of 0.02 kPa, and one slope is 1.4% out")
def test_a_curved_envelopes_slopes_are_within_one_percent():
    c0 = 20 * (1 + 0.0075 * np.arange(-8, 9))  # FORM steps 0.05 sd each way: here of a CoV of 0.15
    supports = required(one(Envelope.power_law(c0, 40, 1.8)))
    smooth = np.polynomial.Polynomial.fit(c0, supports, 3)(c0)
    assert supports[2:] - supports[:-2] == pytest.approx(smooth[2:] - smooth[:-2], rel=0.01)


def test_form_finds_the_design_point_in_curved_ground():
    def needed(c0, weight):
        return required(Ground([Layer(weight, Envelope.power_law(c0, 40, 1.8))]))

    turn = np.radians(np.linspace(5, 45, 9))
    support = needed(20 - 3 * 2 * np.cos(turn), 18 + 3 * np.sin(turn)).max()  # the most on the circle of β = 3
    inputs = Inputs({"c0": Variable("normal", mean=20, sd=2), "weight": Variable("normal", mean=18, sd=1)})
    found = estimate(lambda x: support - needed(**x), inputs, method="form", max_evaluations=80)
    assert found.beta == pytest.approx(3, abs=0.01)


def test_a_sample_does_not_depend_on_the_others_and_a_bad_one_gives_nan():
    weights, gradients = np.array([18, 9, 18, -1, 20, 18]), np.array([0, 0, 2, 0, 1, -1])

    def solve(chosen):
        layers = [Layer(17, clay(25), 22, strength_gradient=gradients[chosen]), Layer(weights[chosen], soil(0, 30))]
        return face_3d(Ground(layers, Water(5)), TUNNEL)

    together, bad = solve(slice(None)), Status.OUT_OF_RANGE
    assert list(together.status) == [Status.SOLVED, Status.BUOYANT, Status.SOLVED, bad, Status.SOLVED, bad]
    assert np.array_equal(np.isnan(together.required_support), together.status != Status.SOLVED)
    assert np.array_equal(together.required_support, [solve(i).required_support for i in range(6)], equal_nan=True)


def test_refusals_name_their_cause():
    with pytest.raises(SolveError, match="physical range"):
        face_3d_block(one(soil(0, 30), strength_gradient=1), TUNNEL)
    with pytest.raises(ValueError, match="one sample, not 2"):
        face_3d_block(one(clay(30), strength_gradient=np.array([1, 2])), TUNNEL)
    with pytest.raises(ValueError, match="multiple of 4"):
        face_3d(one(clay(30)), TUNNEL, divisions=10)


def test_the_outline_in_sand_is_two_logarithmic_spirals():
    block = face_3d_block(one(soil(0, 30)), TUNNEL)
    x, z = (block.outlines[0] - block.axis).T
    radius, wear = np.hypot(x, z), np.arctan2(x, z) * np.tan(np.radians(30))
    spirals = np.minimum(wear[0] + np.log(radius / radius[0]), wear[-1] + np.log(radius[-1] / radius))
    assert block.outlines[0][[0, -1]] == pytest.approx(np.array([[0, 20], [0, 30]]))
    assert wear == pytest.approx(spirals, abs=0.01)


def test_the_weight_and_the_net_in_clay_are_those_of_the_swept_face():
    block = face_3d_block(one(clay(30)), Opening.rectangle(8, 6, 10))
    (x, level), depths = block.axis, np.linspace(10, 16, 201)
    radii = np.hypot(x, depths - level)
    turns = np.arccos(-level / radii) - np.arctan2(-x, depths - level)
    assert block.weight == pytest.approx(18 * 8 * np.trapezoid(radii * turns, radii), rel=0.002)
    net = np.hypot(block.surface[..., 0] - x, block.surface[..., 2] - level)
    assert (net.min(), net.max()) == pytest.approx((radii[0], radii[-1]), abs=0.05)
    assert block.surface[..., 1].max() == pytest.approx(4, abs=0.05) and block.surface[..., 2].min() == 0


@pytest.mark.parametrize("seed", [15, 178])
def test_the_picture_shows_the_block_and_what_it_needs(seed):
    ground, opening = ordinary_site(seed)
    block = face_3d_block(ground, opening)
    view, section = rotation(ground, opening, block).axes
    assert np.isfinite(block.surface).all() and view.name == "3d"
    needs = f"at least {block.required_support:.1f} kPa" if block.required_support > 0 else "needs no support"
    assert needs in section.get_title()
