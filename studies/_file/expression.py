"""Arithmetic expressions. They are parsed here and never run as Python, and have no loops."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .table import Fault, nearest

LONGEST = 20_000
DEEPEST = 50
MOST_MODES = 32

_FOLDS = {"min": np.minimum, "max": np.maximum}
_FUNCTIONS = {"abs": np.abs, "sqrt": np.sqrt, "exp": np.exp, "log": np.log, "sin": np.sin, "cos": np.cos, "tan": np.tan}
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
RESERVED = {*_FOLDS, *_FUNCTIONS, "pi"}
NAME = re.compile(r"[^\W\d]\w*")
_TOKEN = re.compile(rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>{NAME.pattern})|\*\*|\S")
_AS_TYPED = str.maketrans("−×·", "-**")

# In postfix order: a number or a variable's name to push, or a function of the values on top.
Step = float | str | np.ufunc


@dataclass(frozen=True)
class Expression:
    """A program for each argument of an outermost min(), which are modes of failure; otherwise just one."""

    modes: tuple[tuple[Step, ...], ...]

    @property
    def names(self) -> set[str]:
        return {step for mode in self.modes for step in mode if isinstance(step, str)}

    @property
    def size(self) -> int:
        return sum(map(len, self.modes))

    def __call__(self, values: Mapping[str, Any]) -> np.ndarray:
        """The modes' values, along the last axis."""
        shape = np.broadcast_shapes(*{np.shape(value) for value in values.values()})
        with np.errstate(all="ignore"):
            return np.array([np.broadcast_to(_run(mode, values), shape) for mode in self.modes]).T


def _run(program: tuple[Step, ...], values: Mapping[str, Any]) -> Any:
    stack: list[Any] = []
    for step in program:
        if isinstance(step, np.ufunc):
            stack[-step.nin :] = [step(*stack[-step.nin :])]
        else:
            stack.append(values[step] if isinstance(step, str) else step)
    return stack[0]


def parse(text: str) -> Expression:
    if len(text) > LONGEST:
        raise Fault(f"is {len(text):,} characters long, past the limit of {LONGEST:,}: shorten it")
    parser = _Parser(text.translate(_AS_TYPED))
    parser.sum()
    parser.expect("", "an operator, or the end")
    modes = parser.split(0, len(parser.program))
    return Expression(tuple(modes) if len(modes) <= MOST_MODES else (tuple(parser.program),))


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens = [(match.lastgroup, match.group(), match.start()) for match in _TOKEN.finditer(text)]
        self.tokens.append((None, "", len(text)))
        self.place, self.depth = 0, 0
        self.program: list[Step] = []
        self.minima: dict[tuple[int, int], list[tuple[int, int]]] = {}  # each min()'s span, and its arguments'

    def split(self, start: int, end: int) -> list[tuple[Step, ...]]:
        if (start, end) not in self.minima:
            return [tuple(self.program[start:end])]
        return [mode for span in self.minima[start, end] for mode in self.split(*span)]

    def take(self, *words: str) -> str | None:
        word = self.tokens[self.place][1]
        self.place += word in words
        return word if word in words else None

    def expect(self, word: str, wanted: str) -> None:
        if self.take(word) is None:
            raise self.surprise(wanted)

    def surprise(self, wanted: str) -> Fault:
        _, word, position = self.tokens[self.place]
        found = f"'{word[:20]}' at character {position + 1}" if word else "the end"
        return Fault(f"expected {wanted}, but found {found}: use only numbers, variables, + - * / ^ and functions")

    def chain(self, operand: Callable[[], None], *operators: str) -> None:
        operand()
        while operator := self.take(*operators):
            operand()
            self.program.append(_OPERATORS[operator])

    def sum(self) -> None:
        self.chain(self.product, "+", "-")

    def product(self) -> None:
        self.chain(self.signed, "*", "/")

    def signed(self) -> None:
        """As in mathematics, -x^2 is -(x^2), and a^b^c is a^(b^c)."""
        self.depth += 1
        if self.depth > DEEPEST:
            raise Fault(f"is nested past the limit of {DEEPEST} levels: simplify it")
        if sign := self.take("+", "-"):
            self.signed()
            self.program += [np.negative] * (sign == "-")
        else:
            self.atom()
            if self.take("^", "**"):
                self.signed()
                self.program.append(np.power)
        self.depth -= 1

    def atom(self) -> None:
        kind, word, _ = self.tokens[self.place]
        if self.take("("):
            self.sum()
            self.expect(")", "')'")
            return
        if kind is None or (kind == "number" and not math.isfinite(float(word))):
            raise self.surprise("a finite number, a variable or '('")
        self.place += 1
        if kind == "number":
            self.program.append(float(word))
        elif self.take("("):
            self.call(word.lower())
        else:
            self.program.append(math.pi if word.lower() == "pi" else word)

    def call(self, name: str) -> None:
        if name not in _FOLDS and name not in _FUNCTIONS:
            raise Fault(f"'{name[:30]}' is not a function; {nearest(name[:30], [*_FOLDS, *_FUNCTIONS])}")
        spans: list[tuple[int, int]] = []
        while not spans or (name in _FOLDS and self.take(",")):
            start = len(self.program)
            self.sum()
            spans.append((start, len(self.program)))
            if len(spans) > 1 or name in _FUNCTIONS:
                self.program.append(_FOLDS.get(name) or _FUNCTIONS[name])
        self.expect(")", f"')' to close {name}")
        if name == "min" and len(spans) > 1:
            self.minima[spans[0][0], len(self.program)] = spans
