"""One input varied in one of a paper's figures or tables."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from tunnelrisk.mechanisms import Envelope, Layer

if TYPE_CHECKING:
    from tunnelrisk.mechanisms.published import Collapse, Soil

RISES, FALLS, CONSTANT, PEAKS, UNSTATED = "rises", "falls", "is constant", "rises, then falls", "no trend"

Inputs = Mapping[str, Any]


@dataclass(frozen=True)
class Variation:
    """`claims` holds, for each of the model's figures, the paper's stated trend or its number at each value.

    `printed` is the paper's model, and `sound` the limit state's required support, on the same inputs. Where
    `varied` names several inputs, each value is a tuple.
    """

    figure: str
    inputs: Inputs
    varied: str
    values: Sequence[Any]
    claims: Mapping[str, str | Sequence[float | None]]
    printed: Callable[[Inputs], Collapse]
    sound: Callable[[Inputs], Any]
    case: str = ""
    note: str = ""
    sound_label: str = "required support (kPa)"

    def inputs_at(self, value: Any) -> Inputs:
        return {
            **self.inputs,
            **dict(zip(self.varied.split(", "), value if isinstance(value, tuple) else [value], strict=True)),
        }


def soil(inputs: Inputs, suffix: str = "") -> Soil:
    """The soil whose symbols end in `suffix`, with any that it lacks taken without."""
    from tunnelrisk.mechanisms.published import Soil

    return Soil(*(inputs.get(symbol + suffix, inputs.get(symbol, 1.0)) for symbol in ("γ", "c0", "σt", "m", "η")))


def layer(given: Soil, thickness: float = float("inf")) -> Layer:
    return Layer(given.unit_weight, Envelope.power_law(given.c0, given.sigma_t, given.m), thickness, given.dilatancy)


def steps(first: float, last: float, count: int = 5) -> list[float]:
    return [round(first + (last - first) * step / (count - 1), 6) for step in range(count)]
