"""Names as people spell them."""

import re
import unicodedata
from collections.abc import Collection

_GREEK = {
    "φ": "phi",
    "ϕ": "phi",
    "ø": "phi",
    "σ": "sigma",
    "τ": "tau",
    "γ": "gamma",
    "ψ": "psi",
    "η": "eta",
    "β": "beta",
}

_SPELLINGS = {
    "friction_angle": ("phi", "friction", "angleoffriction", "frictionangle", "angleofshearingresistance"),
    "cohesion": ("c", "coh"),
    "unit_weight": ("gamma", "bulkunitweight"),
    "undrained_strength": ("su", "cu", "undrainedshearstrength"),
    "dilatancy": ("eta",),
    "dilation_angle": ("psi",),
    "sigma_ci": ("ucs",),
    "disturbance": ("disturbancefactor",),
    "sd": ("std", "stdev", "standarddeviation"),
}


def plain(name: str) -> str:
    """A name without its letter case, primes, spaces or punctuation, and with Greek letters spelled out."""
    text = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[\W_]", "", "".join(_GREEK.get(letter, letter) for letter in text))


def canonical(name: str, valid: Collection[str]) -> str:
    """The valid name that this one is a spelling of, or else itself."""
    if name in valid:
        return name
    spelled = plain(name)
    found = [option for option in valid if spelled == plain(option) or spelled in _SPELLINGS.get(option, ())]
    return found[0] if len(found) == 1 and spelled else name.strip()
