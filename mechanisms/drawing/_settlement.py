"""The trough at the surface."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from .._settlement.trough import Trough
from .._site.ground import Ground
from .._site.opening import Opening
from ._parts import BLOCK, WATER, Drawing, draw_ground, draw_opening


def settlement(ground: Ground | None, opening: Opening, trough: Trough) -> Figure:
    """The surface's movements, over the cross-section."""
    figure = Drawing(figsize=(6.4, 7), layout="constrained")
    above, below = figure.subplots(2, 1, height_ratios=(1, 1.3), sharex=True)
    x = np.linspace(-2, 2, 301) * float(max(opening.axis_depth, opening.width))
    moved = trough.movement(opening, x)
    above.plot(x, 1000 * moved.settlement, color=BLOCK, label="settlement")
    above.plot(x, 1000 * moved.horizontal * np.sign(x), color=WATER, ls="--", label="horizontal, towards the axis")
    above.set_ylabel("movement (mm)")
    above.invert_yaxis()
    above.legend(frameon=False, loc="lower left", fontsize=8)
    draw_ground(below, ground, x[0], x[-1], float(opening.cover + 1.3 * opening.height))
    draw_opening(below, opening)
    return figure
