"""The tunnel's cross-section, in metres."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.arrays import Array, Values


@dataclass(frozen=True)
class Opening:
    """A cross-section with its crown at depth `cover`. Make one with a class method."""

    width: Values
    height: Values
    cover: Values
    curved: bool

    @classmethod
    def circle(cls, diameter: Values, cover: Values) -> Opening:
        return cls(diameter, diameter, cover, curved=True)

    @classmethod
    def ellipse(cls, width: Values, height: Values, cover: Values) -> Opening:
        return cls(width, height, cover, curved=True)

    @classmethod
    def rectangle(cls, width: Values, height: Values, cover: Values) -> Opening:
        return cls(width, height, cover, curved=False)

    @property
    def axis_depth(self) -> Values:
        return self.cover + self.height / 2

    @property
    def area(self) -> Values:
        return self.width * self.height * (np.pi / 4 if self.curved else 1.0)

    def half_width(self, depth: Values) -> Array:
        """Half the opening's width at a depth; zero above and below it."""
        across = 1 - (2 * (depth - self.axis_depth) / self.height) ** 2
        return self.width / 2 * (np.sqrt(np.maximum(across, 0.0)) if self.curved else np.greater(across, -1e-12))
