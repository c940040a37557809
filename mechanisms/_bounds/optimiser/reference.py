"""The bounds' programs by Clarabel: a slower second optimiser, for a field that fails its check and for the tests."""

from collections.abc import Iterator
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from ..formulation.program import RELIEF_PRICE, Answer, Program

# Tried in turn until a field passes its check. The first is much the fastest as a rule.
SETTINGS: tuple[dict[str, Any], ...] = (
    {"iterative_refinement_enable": False},
    {"static_regularization_constant": 1e-7},
    {"static_regularization_constant": 1e-9, "max_step_fraction": 0.9},
)
USUAL = {"verbose": False, "direct_solve_method": "qdldl", "max_threads": 1, "max_iter": 120}
TOLERANCES = {"tol_gap_abs": 1e-6, "tol_gap_rel": 1e-6, "tol_feas": 1e-7}


def answers(program: Program) -> Iterator[Answer]:
    equations, (radii, starts, lines) = program.equations, program.cones
    corners, count = len(radii), len(equations.pressure)
    first = 4 * np.arange(corners)[:, None]

    def matrix(values: Any, rows: Any, columns: Any, height: int) -> sparse.csr_array:
        values, rows, columns = (part.ravel() for part in np.broadcast_arrays(values, rows, columns))
        at = (rows >= 0) & (values != 0)
        return sparse.csr_array((values[at], (rows[at], columns[at])), shape=(height, 4 * corners))

    stresses = matrix(equations.blocks, equations.rows[..., None], (first + np.arange(3)).reshape(-1, 1, 9), count)
    terms = np.column_stack([radii[:, 1], np.ones((corners, 2)), radii[:, 2]])
    circles = matrix(terms, 3 * np.arange(corners)[:, None] + [0, 1, 2, 0], first + np.arange(4), 3 * corners)
    owners = np.repeat(first, np.diff(starts), axis=0)
    straight = matrix(lines[:, 1:], np.arange(len(lines))[:, None], owners + np.array([0, 1, 3]), len(lines))
    loading = sparse.csr_array(np.column_stack([equations.pressure, program.loads]))
    parts = [[stresses, loading], [-circles, None], [-straight, None], [None, sparse.csr_array([[0.0, -1.0]])]]
    used = np.append(np.column_stack([np.ones((corners, 3), bool), radii[:, 2] > 0]), [True, True])
    whole = sparse.block_array(parts, format="csc")[:, used]
    limits = np.concatenate([program.loads, (radii[:, :1] * [1, 0, 0]).ravel(), lines[:, 0], [0]])
    prices = np.append(np.zeros(used.sum() - 2), [1, RELIEF_PRICE])
    cones = [clarabel.ZeroConeT(count), *[clarabel.SecondOrderConeT(3)] * corners]
    cones.append(clarabel.NonnegativeConeT(len(lines) + 1))
    for changes in SETTINGS:
        settings = clarabel.DefaultSettings()
        for name, value in (USUAL | TOLERANCES | changes).items():
            setattr(settings, name, value)
        nothing = sparse.csc_array((len(prices), len(prices)))
        found = clarabel.DefaultSolver(nothing, prices, whole, limits, cones, settings).solve()
        x, z = np.zeros(len(used)), np.array(found.z)
        x[used] = found.x
        yield Answer(x[:-2].reshape(-1, 4), float(x[-2]), float(x[-1]), z[:count], z[count:-1])
