"""Which stratum a name means. A log's description names many soils, and only its principal one counts."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

from .._file.spelling import plain

LONGEST = 1000  # characters of a description, of which only the start matters
_MATERIAL = (
    r"(?:clay|silt|sand|gravel|cobble|boulder|peat|topsoil|loam|loess|marl|chalk|shale|slate|schist|gneiss|coal|tuff"
    r"|granite|basalt|dolerite|dolomite|andesite|rhyolite|diorite|granodiorite|gabbro|quartzite|phyllite|marble"
    r"|conglomerate|breccia|greywacke|gypsum|halite|lignite|[a-z]+stone)s?"
)
_LESSER = r"(?:band|lens|pocket|layer|parting|lamina|seam|bed|fragment|clast|trace|inclusion|nodule|vein|infill|size)"
# In "clay shale" the last word is the material, and in "SAND and GRAVEL" both are.
_NAME = rf"\b{_MATERIAL}(?: {_MATERIAL}\b(?! is| are))*\b"
_JOINED = re.compile(rf"{_NAME}(?:(?: ?[/&-] ?| and (?:\w+y )*){_NAME})*", re.IGNORECASE)
_BEFORE_LESSER = re.compile(rf"\b(?:with|containing|including|occasional|rare|some|trace|{_LESSER}\w* of)\b", re.I)
_RIGHT_BEFORE_LESSER = re.compile(rf"\b{_LESSER}\w* of (?:[\w-]+,? ){{0,4}}$", re.IGNORECASE)
_AFTER_LESSER = re.compile(
    rf"[ -](?:is|are|content|rich|bound|free|fraction|matrix|{_LESSER}(?:e?s|d|e)?)\b", re.IGNORECASE
)
# Loggers leave out the full stop, as in "sandy CLAY Gravel is fine".
_SENTENCE_END = re.compile(r"[.;](?!\d)|(?<=[A-Z]{4}) (?=[A-Z][a-z]+ (?:is|are)\b)")
_BRACKETS = re.compile(r"[(\[（]([^()\[\]（）]*)[)\]）]")


@dataclass(frozen=True)
class Stratum:
    """`names` are its codes, its formation and the like."""

    names: tuple[str, ...] = ()
    description: str = ""

    def __str__(self) -> str:
        return ", ".join(filter(None, (*self.names, self.description)))


@dataclass(frozen=True)
class _Principal:
    """The principal soils or rocks, and the words of the description up to them."""

    materials: frozenset[str]
    phrase: str


def _materials(text: str) -> frozenset[str]:
    return frozenset(name.split()[-1].removesuffix("s") for name in re.findall(_NAME, text.casefold()))


def _principal(description: str) -> _Principal:
    text = " ".join(_BRACKETS.sub(" ", description[:LONGEST]).split())
    sentences = _SENTENCE_END.split(text)
    for sentence in sentences:
        if match := _principal_in(sentence):
            return _Principal(_materials(_in_capitals(match[0]) or match[0]), sentence[: match.end()])
        if re.search(r"[a-z] [A-Z]{4,}\b", sentence) and "MADE GROUND" not in sentence:
            break  # it is one that is not known here, such as TILL
    return _Principal(frozenset(), _BEFORE_LESSER.split(sentences[0])[0])


def _principal_in(sentence: str) -> re.Match[str] | None:
    """The first material in capitals, as BS 5930 writes it, or else the first that is no lesser part."""
    found = [match for match in _JOINED.finditer(sentence) if not _is_lesser(sentence, match)]
    first = next((match for match in found if not _BEFORE_LESSER.search(sentence[: match.start()])), None)
    capitals = [match for match in found if _in_capitals(match[0]) and not sentence.isupper()]
    if len(capitals) > 1 and re.match(r"[A-Z ]*(?::| [-–] )", sentence[capitals[0].end() :]):
        return capitals[1]  # a formation's name leads, as in "THANET SAND: stiff CLAY"
    if not capitals or (first and _BEFORE_LESSER.search(sentence, first.end(), capitals[0].start())):
        return first
    return capitals[0]


def _is_lesser(sentence: str, match: re.Match[str]) -> bool:
    before, after = sentence[: match.start()], sentence[match.end() :]
    # A closing "layer" names the stratum itself, as in "Upper sand layer".
    whole = after.strip().casefold() in ("layer", "bed", "beds")
    return bool(_RIGHT_BEFORE_LESSER.search(before) or (_AFTER_LESSER.match(after) and not whole))


def _in_capitals(text: str) -> str:
    return " and ".join(name for name in re.findall(_NAME, text, re.IGNORECASE) if name.split()[-1].isupper())


def _holds(text: str, words: str) -> bool:
    pattern = r"[\W_]+".join(map(re.escape, re.findall(r"[^\W_]+", words)))
    return bool(pattern and re.search(rf"(?<![^\W_]){pattern}(?![^\W_]|\.\d)", text, re.IGNORECASE))


@lru_cache(maxsize=4096)
def matches(stratum: Stratum, wanted: str) -> bool:
    texts = [text for text in (stratum.description, *stratum.names) if text]
    if any(" ".join(text.casefold().split()) == " ".join(wanted.casefold().split()) for text in texts):
        return True
    if re.search(r"[\u3400-\u9fff]", wanted):  # the principal soil comes last, before any that is interbedded
        heads = (re.split(r"[夹，,。；;：:]", _BRACKETS.sub("", text))[0] for text in texts)
        return any(plain(head).removesuffix("层").endswith((plain(wanted), f"{plain(wanted)}土")) for head in heads)
    principals = [_principal(text) for text in texts]
    materials = next((found.materials for found in principals if found.materials), frozenset())
    if _JOINED.fullmatch(wanted.strip()) and not any(" " in name for name in re.findall(_NAME, wanted.casefold())):
        return _materials(wanted) <= materials
    # Formations and origins, such as (LONDON CLAY) or MADE GROUND, stand in brackets, in capitals or on their own.
    labels = _BRACKETS.findall(stratum.description) + re.findall(r"\b[A-Z][A-Z ]+\b", stratum.description)
    labels += re.findall(r"[.;] *((?:[A-Z][a-z]+ ?)+)(?=\.|$)", stratum.description)
    phrases = [found.phrase for found in principals]
    named = [name for name in stratum.names if not _BEFORE_LESSER.search(name)]
    return any(_holds(text, wanted) for text in (*phrases, *named, *labels * (not stratum.description.isupper())))
