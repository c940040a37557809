"""The papers' models give the figures that their own equations do."""

from dataclasses import replace

import pytest

from tunnelrisk.mechanisms import SolveError, published
from tunnelrisk.mechanisms.published import Soil

DEEP = Soil(22, 100, 60, 1.5)
SHALLOW = Soil(22, 10, 30, 1.3)
SETTLING = {"radius": 5, "support": 50, "surcharge": 10, "convergence": 0.02, "tan_beta": 0.9}


def figures(collapse, *names):
    return [collapse.figures[name] for name in names]


@pytest.mark.parametrize(("eta", "half_width"), [(1, 4.472), (0.4, 1.789)])
def test_deep_roof(eta, half_width):
    found = published.deep_roof(replace(DEEP, dilatancy=eta), support=40, ru=0.1)
    assert figures(found, "H", "L") == pytest.approx([2.525, half_width], abs=1e-3)


@pytest.mark.parametrize(("eta", "expected"), [(1, [2.261, 4.431, 0.672]), (0.7, [2.599, 3.975, 1.561])])
def test_deep_roof_in_two_layers(eta, expected):
    upper, lower = Soil(18, 100, 60, 1.7, eta), Soil(22, 110, 80, 1.5)
    found = published.deep_roof_layered(upper, lower, lower_thickness=1.5, support=50, ru=0.1)
    assert figures(found, "L1", "L2", "H1") == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(("c0", "expected"), [(10, [0.670, 1.971]), (6, [0.365, 1.114])])
def test_settling_roof(c0, expected):
    found = published.settling_roof(replace(SHALLOW, c0=c0), cover=5, **SETTLING)
    assert figures(found, "L1", "L2") == pytest.approx(expected, abs=1e-3)


def test_the_settling_block_closes_at_the_critical_cover():
    critical = published.critical_cover(SHALLOW, **SETTLING)
    assert 0 < published.settling_roof(SHALLOW, cover=critical - 0.01, **SETTLING).figures["L1"] < 0.01


def test_two_equal_layers_give_the_one_layer_answers():
    one = published.settling_roof(SHALLOW, cover=5, **SETTLING)
    two = published.settling_roof_layered(SHALLOW, SHALLOW, upper_thickness=2.5, cover=5, **SETTLING)
    assert figures(two, "L3", "L5") == pytest.approx(figures(one, "L1", "L2"))
    deep = published.deep_roof_layered(DEEP, DEEP, lower_thickness=1.5, support=0)
    assert deep.figures["L2"] == pytest.approx(published.deep_roof(DEEP, support=0).figures["L"])
    soil, site = Soil(18, 100, 60, 1.5, 0.7), {"radius": 5, "cover": 10, "ru": 0.1, "k": 0.5}
    layered = published.seepage_roof_layered(soil, soil, upper_thickness=3.5, **site)
    assert layered.figures["L3"] == pytest.approx(
        published.seepage_roof(soil, soil, water_share=0, **site).figures["L1"]
    )


@pytest.mark.parametrize(("eta", "half_width"), [(0.6, 4.24), (0.7, 3.39), (0.8, 2.50)])
def test_seepage_roof(eta, half_width):
    soil = Soil(18, 100, 60, 1.5, eta)
    found = published.seepage_roof(soil, soil, radius=5, cover=10, water_share=0, ru=0.1, k=0.5)
    assert found.figures["L1"] == pytest.approx(half_width, abs=0.005)


def test_roof_3d_vanishes_only_because_the_support_reaches_the_tensile_limit():
    soil = Soil(17, 25, 60, 1.2)
    assert figures(published.roof_3d(soil, radius=7.35), "L", "h") == pytest.approx([3.789, 9.567], abs=1e-3)
    with pytest.raises(SolveError):
        published.roof_3d(soil, radius=7.35, support=60)


@pytest.mark.parametrize(("cohesion", "difference"), [(10, 0.308), (80, 0.100)])
def test_roof_3d_against_fraldi_and_guarracino(cohesion, difference):
    site = {"unit_weight": 16, "cohesion": cohesion, "friction_angle": 30, "radius": 7.35}
    solid = published.roof_3d(Soil(16, cohesion, cohesion * 3**0.5, 1), radius=7.35).figures["L"]
    plane = published.fraldi_guarracino(**site).figures["L"]
    assert 1 - plane / solid == pytest.approx(difference, abs=1e-3)
    assert (
        published.roof_3d_linear(**site).figures["L"] < plane
    )  # Eq. 35, which counts the weight twice, cannot give it


@pytest.mark.parametrize(
    ("sigma_t", "optimum"), [(5.4950, 60.61), (4.2890, 40.83), (3.4641, 29.11), (2.8563, 21.32), (2.3835, 15.76)]
)
def test_the_faces_optimum_is_above_its_table_1(sigma_t, optimum):
    assert published.face(Soil(17, 2, sigma_t, 1), height=10, water_height=100).figures["q"] == pytest.approx(
        optimum, abs=0.01
    )


def test_the_face_with_equation_12_as_printed():
    found = published.face(Soil(22, 20, 40, 1), height=10, water_height=20, ru=0.3, blocks=8)
    assert found.figures["q"] == pytest.approx(118.8, abs=0.05)
