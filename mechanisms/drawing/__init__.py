"""Scale drawings of one sample's ground, opening and mechanism. Each function returns a Matplotlib figure."""

from ._blocks import long_section, section, sliding_wedge, solid
from ._bounds import collapse, weak_ground
from ._settlement import settlement

__all__ = ["collapse", "long_section", "section", "settlement", "sliding_wedge", "solid", "weak_ground"]
