"""What a table's headings mean."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from .._file.spelling import plain
from . import units
from .numbers import Cell
from .units import ANGLE, LENGTH, STRESS, WEIGHT

# Each role's measure, if it is a number, and its usual spellings.
ROLES: dict[str, tuple[str | None, str]] = {
    "normal": (STRESS, "sigman sigma sign sn sigmav normal normalstress verticalstress 法向应力 正应力 垂直压力"),
    "shear": (STRESS, "tau tauf taumax t shear shearstress shearstrength 剪应力 抗剪强度"),
    "minor": (
        STRESS,
        "sigma3 sig3 s3 confining confiningpressure confiningstress cell cellpressure minorprincipalstress 围压",
    ),
    "middle": (STRESS, "sigma2 sig2 s2 intermediateprincipalstress"),
    "major": (STRESS, "sigma1 sig1 s1 axialstress majorprincipalstress"),
    "deviator": (STRESS, "q qf deviator deviatorstress deviatoricstress sigma1sigma3"),
    "pore": (STRESS, "u uf pwp porepressure porewaterpressure"),
    "cohesion": (STRESS, "c coh cohesion 黏聚力 粘聚力"),
    "friction": (
        ANGLE,
        "phi fi friction frictionangle angleoffriction internalfrictionangle angleofinternalfriction "
        "angleofshearingresistance 内摩擦角",
    ),
    "undrained": (STRESS, "su cu undrainedstrength undrainedshearstrength"),
    "weight": (WEIGHT, "gamma unitweight bulkunitweight density bulkdensity rho ρ 重度 密度"),
    "depth": (LENGTH, "depth z sampledepth samptop 深度"),
    "sample": (
        None,
        "sample sampleid sampleno samplenumber samplename sampleref sampid sampref id 试样 试样编号 样品 样品编号",
    ),
    "specimen": (None, "specimen specimenid specimenno test testid testno name label"),
    "borehole": (None, "borehole boreholeid bh hole holeid location locaid 钻孔"),
    "stratum": (None, "stratum layer geology formation soil soiltype material 地层"),
    "ignored": (None, "stage stageno no notes note remarks comment comments date description"),
}
_BY_SPELLING = {spelling: role for role, (_, spellings) in ROLES.items() for spelling in spellings.split()}
_QUALIFIERS = re.compile("effective|peak|atfailure|failure|prime|eff$")


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    role: str | None
    unit: str = ""

    @property
    def measure(self) -> str | None:
        return ROLES[self.role][0] if self.role else None

    @property
    def effective(self) -> bool:
        return bool(re.search("['′’]|eff|prime", self.heading, re.IGNORECASE))


def _role(name: str) -> str | None:
    spelled = plain(name)
    return _BY_SPELLING.get(spelled) or _BY_SPELLING.get(_QUALIFIERS.sub("", spelled))


def column(index: int, cell: Cell) -> Column:
    """From headings such as φ′, "sigma_n (kPa)", "tau / MPa" or c_kPa."""
    heading = " ".join(str(cell).split())[:100]
    brackets = re.findall(r"[(\[（]([^()\[\]（）]*)[)\]）]", heading)
    bare = re.sub(r"[(\[（][^()\[\]（）]*[)\]）]", " ", heading)
    # What is in brackets is a unit, unless it is another name for the same thing.
    stated = [
        text.removeprefix("in ")
        for text in brackets
        if units.is_unit(text) or not (_role(text) or not _QUALIFIERS.sub("", plain(text)))
    ]
    if role := _role(bare) or (None if plain(bare) else next(filter(None, map(_role, brackets)), None)):
        return Column(index, heading, role, stated[-1] if stated else "°" * ("°" in bare))
    for gap in re.finditer(r" in |[ _/,]+", bare):
        name, unit = bare[: gap.start()], bare[gap.end() :].strip()
        for spelled in (unit, unit.replace("_", "/")):
            if units.is_unit(spelled) and (role := _role(name)):
                return Column(index, heading, role, spelled)
    return Column(index, heading, None)


def as_header(cells: Sequence[Cell]) -> list[Column] | None:
    """The columns, if this row names enough for a fit."""
    columns = [column(index, cell) for index, cell in enumerate(cells[:500])]
    roles = {found.role for found in columns}
    enough = ({"normal", "shear"}, {"minor", "major"}, {"minor", "deviator"}, {"cohesion", "friction"}, {"undrained"})
    return columns if any(needed <= roles for needed in enough) else None
