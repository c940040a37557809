"""The least of many tangent planes. The least over modes of failure is what a margin is, so kinks cost it nothing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from .._base.normal import Array
from .facet import Facet, Places, Space

SAME_PLACE = 0.5  # in standard space: a borrowed plane gives way to a solve this near


@dataclass(frozen=True)
class Tangents:
    """`own` are the limit state's solves. `borrowed` come from a like one, and lend its shape and its other modes."""

    space: Space
    own: tuple[Facet, ...] = ()
    borrowed: tuple[Facet, ...] = ()
    source: str | None = None  # the fingerprint of the limit state that `own` are of

    @property
    def facets(self) -> tuple[Facet, ...]:
        return self.own + self.borrowed

    def __call__(self, u: Array) -> Array:
        return self.at(self.space.at(u))[:, None]

    def at(self, places: Places) -> Array:
        return reduce(np.minimum, (facet(places) for facet in self.facets))

    def distances(self, places: Places) -> Array:
        """Roughly how far each place is from the limit, in standard space; negative where it fails."""
        return reduce(np.minimum, (facet(places) / facet.slope for facet in self.facets))

    def nearest(self, place: Places) -> Facet:
        return min(self.facets, key=lambda facet: facet(place)[0] / facet.slope)

    def plus(self, capacity: float = 0.0, *, distance: float = 0.0) -> Tangents:
        """With a constant added to the margin, and its limit moved a distance outward."""
        own, borrowed = (
            tuple(replace(facet, margin=facet.margin + capacity + distance * facet.slope) for facet in facets)
            for facets in (self.own, self.borrowed)
        )
        return Tangents(self.space, own, borrowed)

    def adding(self, solved: Sequence[Facet]) -> Tangents:
        own = (*self.own, *solved)
        kept = (*(_cleared(facet, solved) for facet in self.own), *(_cleared(facet, own) for facet in solved))
        return replace(self, own=kept)

    def guided_by(self, guide: Tangents) -> Tangents:
        """With a guide's planes, each moved by the difference that the nearest solve of its mode shows."""
        pairs = [(own, min(guide.facets, key=lambda facet: facet(own.place)[0])) for own in self.own]
        pairs = [(own, theirs) for own, theirs in pairs if own.is_like(theirs)]
        borrowed = []
        for facet in guide.facets:
            if any(_apart(facet, own) < SAME_PLACE and own.is_like(facet) for own in self.own):
                continue
            like = [pair for pair in pairs if pair[1].is_like(facet)]
            moved = facet.moved(*min(like, key=lambda pair: _apart(pair[0], facet))) if like else facet
            if not any(moved.is_refuted_by(own) for own in self.own):
                borrowed.append(_cleared(moved, self.own))
        return replace(self, borrowed=tuple(borrowed))


def _apart(one: Facet, other: Facet) -> float:
    return float(np.linalg.norm(one.place.u - other.place.u))


def _cleared(facet: Facet, solved: Sequence[Facet]) -> Facet:
    """The nearest solves come first, as a bend for one of them often clears the rest."""
    return reduce(Facet.clear_of, sorted(solved, key=lambda other: _apart(facet, other)), facet)
