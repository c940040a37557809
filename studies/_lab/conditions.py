"""The state that a strength belongs to, and the kind of test, from a laboratory's words and codes.

Strengths in different conditions are different quantities, and are never mixed.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from .._file.spelling import plain

INTACT, REMOULDED, RESIDUAL = "intact", "remoulded", "residual"
CRITICAL, TOTAL = "critical-state", "total-stress"

# Where a text names several, the first here holds: a remoulded specimen's residual strength is residual.
WORDS = {
    RESIDUAL: r"residual(?![ _-]*(?:soil|clay))|残余",
    CRITICAL: r"critical[ _-]*state|constant[ _-]*volume|post[ _-]*peak|(?:fully[ _-]*)?softened|ultimate",
    REMOULDED: r"re-?mou?ld(?:ed)?|(?:re-?)?compacted|re-?constituted|(?<!un)(?<!un-)disturbed"
    r"|重塑土?样?|(?<![未不])扰动|击实",
    INTACT: r"un-?disturbed|intact|原状土?样?|[未不]扰动",
}
_CODES = {
    INTACT: "u ut tw u100 ut100 tube block blk core ud und undist i nat natural insitu asreceived peak p 峰值 天然",
    REMOULDED: "r rm rem remo rc rec recomp recon d dist b lb bulk bag",
    RESIDUAL: "res resid",
}
_DENIED = re.compile(r"\b(?:not?|non)[ -]+\w+", re.IGNORECASE)
_FIRST, _AND = r"(?:peak|intact|undisturbed|峰值|原状)", r" *(?:and|&|/|\+|和|与|及) *"
_BOTH = re.compile(rf"{_FIRST}{_AND}|{_AND}{_FIRST}", re.IGNORECASE)
_ASIDE = re.compile(r"(?:strength|su|cu|value|vane)\b.{0,40}\d|\b(?:slightly|possibly|partly)\b", re.IGNORECASE)


def named(text: str) -> str | None:
    """The condition that some words name. "Peak and residual" names none."""
    text = _DENIED.sub("", text)
    found = (condition for condition, words in WORDS.items() if re.search(words, text, re.IGNORECASE))
    return None if _BOTH.search(text) else next(found, None)


@lru_cache(maxsize=1024)
def remarked(text: str) -> str | None:
    """As `named`, for free text, which may only be quoting another test's result."""
    peak = INTACT if re.match(r"\W*(?:peak|峰值)", text, re.IGNORECASE) else None
    return None if _ASIDE.search(text) else named(text) or peak


def known_code(text: str) -> str | None:
    return next((condition for condition, codes in _CODES.items() if plain(text) in codes.split()), None)


def coded(text: str) -> str | None:
    """For a cell that holds nothing but a condition. One that is not known is a condition of its own."""
    if plain(text) in ("", "na", "unknown", "notstated", "notknown"):
        return None
    return known_code(text) or named(text) or "-".join(text.casefold().split())


@dataclass(frozen=True)
class Shearing:
    """How a triaxial specimen was sheared. `drained` and `consolidated` are None where that is not said."""

    drained: bool | None
    consolidated: bool | None
    anisotropic: bool
    extension: bool


# The AGS4 codes, from CD to CIUCM and UUP, and others that are built in the same way, such as CK0UE.
_TRIAXIAL = re.compile(
    r"\b(?:TX)?(?:(?:C(?P<path>I|A|K[0O]?)?|(?P<lead>I|A|K[0O])C)(?P<water>[UD])|UU)T?(?P<way>[CE])?[MPS]?\b"
)
_OTHER_TESTS = re.compile(
    r"\b(?:UNC|UC[ST]?|QU|QUT|TXL?|DSS?|DST|S?SB|SBX|[FHL]VT?|VST|PP|FC|TV)\b"
    r"|TRIAX|SHEAR|VANE|PENETROM|CONE|UNCONFINED|DRAINED|三轴|直剪|[快慢]剪|固快|十字板|无侧限|排水"
)


@lru_cache(maxsize=1024)
def shearing(text: str) -> Shearing:
    text = text.upper()
    code = match.groupdict("") if (match := _TRIAXIAL.search(text)) else {}
    quick = code.get("water") == "" or bool(re.search(r"UNCONSOLIDATED|QUICK|\bQUT?\b|不固结|(?<!固结)快剪", text))
    undrained = quick or code.get("water") == "U" or bool(re.search("UNDRAINED|不排水", text))
    return Shearing(
        drained=False if undrained else True if code or re.search("DRAINED|排水", text) else None,
        consolidated=False if quick else True if code or re.search("CONSOLIDATED|固结", text) else None,
        anisotropic=(code.get("path") or code.get("lead") or "I") != "I"
        or bool(re.search(r"ANISOTROP|\bK[0O]\b", text)),
        extension=code.get("way") == "E" or bool(re.search(r"EXTENSION|\bTXE\b|伸长|拉伸", text)),
    )


def is_test_type(text: str) -> bool:
    """Whether a label is a kind of test, such as UU, and not one test's name, such as UU-3."""
    text = text.upper()
    return bool(_TRIAXIAL.search(text) or _OTHER_TESTS.search(text)) and not re.search(r"(?<!K)\d+[A-Z]?$", text)
