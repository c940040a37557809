"""A study: a checked file, and the random variables that it describes."""

from __future__ import annotations

import json
import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tunnelrisk.reliability import Correlation, InputError, Inputs

from ._case import Case
from ._file.document import Document
from ._file.overrides import layer_labels, overridden
from ._file.spelling import canonical
from ._file.table import Fault, nearest
from ._text import decode, read_bytes

LARGEST_FILE = 2 * 2**20
EXAMPLES = Path(__file__).parent / "examples"


class Study:
    """What `load` returns. `inputs` is the joint distribution of its numbers, by the names that results use."""

    def __init__(self, data: Mapping[str, Any], source: str, notes: Sequence[str] = ()) -> None:
        self._data, self._notes, self.source = data, tuple(notes), source
        try:
            self._document = Document.read(data)
            named = list(self._document.named_quantities())
            self._quantities = {name: quantity for name, _, quantity in named}
            self._tables = {name: path[0] for name, path, _ in named}
            self.inputs = self._joined()
        except Fault as fault:
            raise self._refusal(fault) from None
        self.title = self._document.title or Path(source).stem
        self.warnings = (*notes, *self._document.remarks())

    def changed(self, changes: Mapping[str, Any]) -> Study:
        """A copy with some keys set, such as `{"loads.support": 90, "sand.cohesion.cov": 0.2}`."""
        try:
            return Study(overridden(self._data, changes), self.source, self._notes) if changes else self
        except Fault as fault:
            raise self._refusal(fault) from None

    def _cases(self) -> list[Case]:
        return [Case(self, name, check) for name, check in self._document.checks.items()]

    def _joined(self) -> Inputs:
        random = [name for name, quantity in self._quantities.items() if not isinstance(quantity.value, float)]
        correlations = []
        for index, given in enumerate(self._document.correlations):
            first, second = (self._input_named(name) for name in given.between)
            for name in (first, second):
                if name not in self._quantities:
                    remedy = nearest(name, random) if random else "give the inputs distributions"
                    raise Fault(f"'{name}' is not an input; {remedy}", "correlations", index, "between")
            correlations.append(Correlation((first, second), given.pearson, given.spearman))
            if fixed := [name for name in (first, second) if name not in random]:
                problem = f"{fixed[0]} is a fixed number: give it a distribution, or remove this correlation"
                raise Fault(problem, "correlations", index, "between")
        try:
            return Inputs({name: quantity.value for name, quantity in self._quantities.items()}, correlations)
        except InputError as error:
            raise Fault(str(error), "correlations") from None

    def _input_named(self, given: str) -> str:
        """The input that a name is a spelling of, or else the name itself."""
        given = given.strip()
        for spelled in (given, given.removeprefix("layers."), given.removeprefix("variables.")):
            owner, _, key = spelled.rpartition(".")
            siblings = {
                name.rpartition(".")[2]: name
                for name in self._quantities
                if name.rpartition(".")[0].casefold() == owner.strip().casefold()
            }
            if found := siblings.get(canonical(key, siblings)):
                return found
        return given

    def _refusal(self, fault: Fault) -> InputError:
        return _refusal(self.source, self._data, fault)


def _refusal(source: str, data: Mapping[str, Any], fault: Fault) -> InputError:
    parts = [str(part + 1) if isinstance(part, int) else part for part in fault.path]
    match fault.path:
        case ("layers", int(index), *_):
            parts[1] = layer_labels(data)[index]
    key = ".".join(parts)
    return InputError(f"{source}: {key}: {fault}" if key else f"{source}: {fault}")


Source = Study | str | os.PathLike[str] | Mapping[str, Any]


def load(source: Source, changes: Mapping[str, Any] | None = None) -> Study:
    """A study from a TOML file, from a saved JSON result, or from a mapping of the same tables.

    `changes` sets dotted keys first, as `--set` does. Raises `InputError`, naming the file, key and remedy.
    """
    if isinstance(source, Study):
        return source.changed(changes or {})
    name = "study" if isinstance(source, Mapping) else str(source)
    data, notes = (source, []) if isinstance(source, Mapping) else _read(Path(source))
    try:
        return Study(overridden(data, changes or {}), name, notes)
    except Fault as fault:
        raise _refusal(name, data, fault) from None


def _read(path: Path) -> tuple[Mapping[str, Any], list[str]]:
    text, notes = decode(read_bytes(path, LARGEST_FILE), path)
    try:
        if path.suffix.lower() != ".json":
            return _toml(text), notes
        saved = json.loads(text)
    except RecursionError:
        raise InputError(f"{path}: is nested too deeply to be a study: check it is the right file") from None
    except ValueError as error:
        raise InputError(
            f"{path}: syntax error: {error}. Correct that line: text goes in straight quotes, and numbers take a "
            "decimal point and no unit"
        ) from None
    if not isinstance(saved, dict) or not isinstance(saved.get("study"), dict):
        raise InputError(f"{path}: study: is missing: give a TOML study file, or a JSON result that holds one")
    if isinstance(options := saved.get("options"), dict) and any(options.values()):
        given = ", ".join(f"{key} {value}" for key, value in options.items() if value)
        notes.append(f"only the study in {path.name} is read: to repeat that result, give its options again ({given})")
    return saved["study"], notes


def _toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        # People write φ' = 30 and unit weight = 18, for which TOML wants quotes.
        return tomllib.loads(re.sub(r"""(?m)^([ \t]*)([^\W\d][\w '′’]{0,40}?)([ \t]*=)""", r'\1"\2"\3', text))


def examples() -> dict[str, Path]:
    """The study files that ship with the package, by name. The main one is "main"."""
    return {path.stem: path for path in sorted(EXAMPLES.glob("*.toml"))}
