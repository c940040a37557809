import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import dblquad, quad

from tunnelrisk.mechanisms import Envelope, GaussianTrough, Ground, Layer, Opening, StochasticTrough, roof

SHALLOW = Opening.circle(10, 5)


def over_ellipse(integrand, a, b, centre):
    def side(eta):
        return a * math.sqrt(max(1 - ((eta - centre) / b) ** 2, 0))

    return dblquad(integrand, centre - b, centre + b, lambda eta: -side(eta), side, epsabs=1e-10, epsrel=1e-10)[0]


def test_the_simplified_form_is_27_percent_high_under_shallow_cover():
    full, simple = (StochasticTrough(0.02, 0.9, simplified=flag).max_settlement(SHALLOW) for flag in (False, True))
    assert (full, simple) == pytest.approx((0.04463, 0.05655), abs=1e-5)


@pytest.mark.parametrize("uniform", [True, False])
@pytest.mark.parametrize(("width", "height", "cover"), [(10, 10, 5), (12, 7, 1.5)])
def test_settlement_and_horizontal_movement_match_the_double_integrals(uniform, width, height, cover):
    x, shrink, tan_beta, centre = 3.0, 0.05, 1.1, cover + height / 2

    def settlement(xi, eta):
        return tan_beta / eta * math.exp(-math.pi * (tan_beta * (x - xi) / eta) ** 2)

    def integral(f):
        inner = over_ellipse(f, width / 2 - shrink, height / 2 - shrink, centre + shrink * (not uniform))
        return over_ellipse(f, width / 2, height / 2, centre) - inner

    found = StochasticTrough(shrink, tan_beta, uniform=uniform).movement(Opening.ellipse(width, height, cover), x)
    assert found.settlement == pytest.approx(integral(settlement), rel=1e-5)
    assert found.horizontal == pytest.approx(integral(lambda xi, eta: settlement(xi, eta) * (x - xi) / eta), rel=1e-5)


def test_slope_strain_and_curvature_are_the_derivatives():
    x = np.linspace(-20, 20, 4001)
    found = StochasticTrough(0.02, 0.9, uniform=False).movement(SHALLOW, x)
    for derivative, of in (
        (found.slope, found.settlement),
        (found.strain, found.horizontal),
        (found.curvature, found.slope),
    ):
        assert derivative == pytest.approx(np.gradient(of, x), abs=1e-7)


@given(st.floats(4, 20), st.floats(1, 30), st.floats(0.4, 2.5), st.booleans())
def test_the_largest_movements_are_those_of_a_fine_scan(width, cover, tan_beta, uniform):
    trough, opening = StochasticTrough(0.02, tan_beta, uniform=uniform), Opening.ellipse(width, 8, cover)
    scan = trough.movement(opening, np.linspace(0, width + 2 * cover, 2001))
    assert trough.max_settlement(opening) == pytest.approx(scan.settlement.max(), rel=1e-3)
    assert trough.max_slope(opening) == pytest.approx(-scan.slope.min(), rel=1e-3)


def test_a_gaussian_trough_holds_its_volume_loss():
    trough, i = GaussianTrough(0.5, volume_loss=0.01), 5
    peak = 0.01 * math.pi * 25 / (math.sqrt(2 * math.pi) * i)
    assert (trough.max_settlement(SHALLOW), trough.max_slope(SHALLOW)) == pytest.approx(
        (peak, peak / i * math.exp(-0.5))
    )
    assert GaussianTrough(0.5, peak=peak).volume(SHALLOW) == pytest.approx(0.01 * math.pi * 25)


def test_a_sample_out_of_range_has_no_number():
    assert list(np.isnan(StochasticTrough(np.array([0.02, 6, -1]), 0.9).max_settlement(SHALLOW))) == [False, True, True]


def test_a_trough_takes_its_weight_off_the_chimney_alone():
    trough = StochasticTrough(np.array([0.0, 0.05]), 0.9)
    clay = Ground([Layer(18, Envelope.undrained(5))])
    whole, lightened = roof(clay, SHALLOW, trough=trough).required_support
    missing = quad(lambda x: StochasticTrough(0.05, 0.9).movement(SHALLOW, x).settlement, 0, 5)[0]
    assert whole - lightened == pytest.approx(18 * missing / 5, rel=0.01)
    deep = roof(Ground([Layer(18, Envelope.mohr_coulomb(5, 30))]), Opening.circle(10, 30), trough=trough)
    assert deep.required_support[0] == deep.required_support[1]
