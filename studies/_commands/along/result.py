"""What `--along` returns, and how it is shown."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tunnelrisk.reliability import Status, beta_from_pf, pf_from_beta

from ..._analysis.curve import target_of
from ..._checks.site import Array
from ..._output.page import Headline, Outcome
from ..._output.picture import Picture
from ..._output.table import Table, probability, table
from ..._results.base import Result
from .section import Lines, Section, long_section

if TYPE_CHECKING:
    import pandas as pd

ANSWERED, FAILED = "answered", "failed"
NO_ANSWER, NO_WINDOW, NO_SUPPORT, MISSED = "failed", "no window", "no support will do", "target not shown"
SQUEEZES, LIFTS, SETTLES = "squeezes", "above the overburden", "serviceability not shown"
OUTSIDE = "the given support fails"
SHOWN_CHAINAGES = 6


class Figures(NamedTuple):
    """One station's, in kPa at the axis. `low` is by the unsafe-side bound, as is `beta_low`."""

    least: float | None = None
    low: float | None = None
    greatest: float | None = None
    support: float | None = None
    pf: float | None = None
    beta: float | None = None
    beta_low: float | None = None
    crown: float | None = None  # what is added to a pressure at the axis, to give that at the crown
    notes: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True, repr=False)
class AlongResult(Result):
    """`stations` has a mapping for each row of the table: its `chainage`, its `values` and its `status`.

    One that is "answered" also has the JSON keys of its `question`, and one that has "failed" its `error`.
    """

    question: str
    stations: Sequence[Mapping[str, Any]]
    _sections: Sequence[Section]

    @property
    def table(self) -> pd.DataFrame:
        """The main figures as a pandas table, with a row for each station."""
        import pandas as pd

        [found] = self._tables()
        return pd.DataFrame(list(found.rows), columns=list(found.columns))

    @property
    def _name(self) -> str:
        return self.question

    @cached_property
    def _figures(self) -> list[Figures]:
        of_run = partial(_of_run, allowed=pf_from_beta(self._problem.settings.serviceability_target))
        readers: dict[str, Callable[..., Figures]] = {"solve": _of_solve, "run": of_run, "design": _of_design}
        read = readers[self.question]
        return [
            Figures(notes=[NO_ANSWER]) if row["error"] else _with_common_notes(read(row), row) for row in self.stations
        ]

    @property
    def verdict(self) -> str:
        count, sentences = len(self.stations), []
        for note, at in self._noted.items():
            sentences.append(f"{_IN_WORDS[note]} at {len(at)} of {count} stations ({listed(at)}).")
        sides = {"unsafe": "This rests on a block mechanism, which errs on the unsafe side: do not build to it."}
        sides[""] = "This rests on the wedge, which may err on either side." * bool(self._problem.supported)
        return " ".join(filter(None, [*sentences, self._range(), sides.get(self._problem.side or "")]))

    def _range(self) -> str:
        rows = list(zip((row["chainage"] for row in self.stations), self._figures, strict=True))
        if self.question == "run":
            worst = max(((f.pf, at) for at, f in rows if f.pf is not None), default=None)
            return (
                f"Of {len(rows)} stations, failure is likeliest at {worst[1]:.10g}, with pf = {probability(worst[0])}."
                if worst and worst[0]
                else "No station gave a collapse."
            )
        if not (needs := [max(f.least, 0) for _, f in rows if f.least is not None]):
            return ""
        basis = "At mean values" if self.question == "solve" else f"For β = {target_of(self._problem)[0]:g}"
        text = f"{basis}, {len(needs)} of {len(rows)} stations need from {min(needs):.1f} to {max(needs):.1f} kPa."
        widths = [
            (f.greatest - f.least, at)
            for at, f in rows
            if f.least is not None and f.greatest is not None and f.greatest >= f.least
        ]
        return text + (
            f" The window is narrowest at {min(widths)[1]:.10g}, where it is {min(widths)[0]:.1f} kPa wide."
            if widths
            else ""
        )

    @property
    def _noted(self) -> dict[str, list[float]]:
        pairs = list(zip(self.stations, self._figures, strict=True))
        found = {note: [row["chainage"] for row, figures in pairs if note in figures.notes] for note in _IN_WORDS}
        return {note: at for note, at in found.items() if at}

    def _headline(self) -> Headline:
        noted, target = self._noted, self._problem.settings.target
        figures = {"Stations": f"{len(self.stations)}", "With a note": f"{sum(bool(f.notes) for f in self._figures)}"}
        if needs := [max(f.least, 0) for f in self._figures if f.least is not None]:
            figures["Least support"] = f"{min(needs):.1f} to {max(needs):.1f} kPa"
        if betas := [f.beta for f in self._figures if f.beta is not None and self.question == "run"]:
            figures["Least β"] = f"{min(betas):.2f}"
        if NO_WINDOW in noted:
            return Headline(Outcome.NO_WINDOW, figures)
        if self.question == "solve" or (self.question == "run" and not target):
            return Headline(None, figures)
        highest = (f.beta if f.beta_low is None else f.beta_low for f in self._figures if MISSED in f.notes)
        if NO_SUPPORT in noted or any(beta is not None and beta < (target or 0) for beta in highest):
            return Headline(Outcome.MISSED, figures)
        is_shown = not noted and (self._problem.side == "safe" or not self._problem.supported)
        return Headline(Outcome.MET if is_shown else Outcome.UNDECIDED, figures)

    def _tables(self) -> list[Table]:
        rows = []
        for row, f in zip(self.stations, self._figures, strict=True):
            crown = [None if end is None or not f.crown else round(end + f.crown, 9) for end in (f.least, f.greatest)]
            rows.append(
                (
                    row["chainage"],
                    f.low,
                    f.least,
                    f.greatest,
                    *crown,
                    f.support,
                    f.pf,
                    f.beta,
                    f.beta_low,
                    ", ".join(f.notes) or None,
                )
            )
        pressures = ("low bound", "least", "greatest", "least at crown", "greatest at crown", "support")
        columns = {"chainage (m)": ".10g"} | {f"{name} (kPa)": ".1f" for name in pressures}
        columns |= {"pf": "p", "β": ".2f", "β by the low bound": ".2f", "note": ""}
        fresh = " (β is a fresh estimate, good to about 0.1)" * (self.question == "design")
        return [table("stations", f"Each station, with supports at the axis{fresh}", columns, rows)]

    def _inputs(self) -> list[Table]:
        keys, entries = dict.fromkeys(key for row in self.stations for key in row["values"]), self._problem.entries
        units = {key: f" ({unit})" for key in keys if key in entries and (unit := entries[key].quantity.unit)}
        columns = {"chainage (m)": ".10g"} | {self._words.get(key, key) + units.get(key, ""): ".6g" for key in keys}
        rows = [[row["chainage"], *map(row["values"].get, keys)] for row in self.stations]
        title = "At each station, in place of the values or means below"
        return [table("along", title, columns, rows if keys else []), *super()._inputs()]

    def _drawings(self) -> list[Picture]:
        def column(key: str) -> Array:
            return np.array([getattr(figures, key) for figures in self._figures], float)

        target, window = self._problem.settings.target or math.nan, None
        if self.question == "run":
            label, named = "β", {"β": column("beta"), "by the unsafe-side bound": column("beta_low")}
            named["target"] = np.full(len(self.stations), target)
        else:
            label, window = (
                "support at the axis (kPa)",
                (column("least"), column("greatest")) if self._problem.lifted else None,
            )
            named = {
                "least, against collapse": column("least"),
                "by the unsafe-side bound": column("low"),
                "greatest, against blow-out": column("greatest"),
            }
        marks = {note: np.array(at) for note, at in self._noted.items()}
        lines = Lines(np.array([row["chainage"] for row in self.stations]), label, named, window, marks)
        layers = [layer.name for layer in self._problem.document.layers]
        return [
            Picture("long-section", "The drive, at mean values", partial(long_section, self._sections, layers, lines))
        ]

    def _answers(self) -> dict[str, Any]:
        return {"stations": self.stations}


_IN_WORDS = {
    NO_ANSWER: "There is no answer",
    NO_WINDOW: "There is no window",
    NO_SUPPORT: "No support is shown to do",
    MISSED: "The target is not shown to be met",
    OUTSIDE: "The given support is too little or too much",
    LIFTS: "The support exceeds the overburden, and risks a blow-out,",
    SQUEEZES: "The ground would squeeze, so that strain and not collapse governs,",
    SETTLES: "A serviceability limit is not shown to be met",
}


def _with_common_notes(figures: Figures, row: Mapping[str, Any]) -> Figures:
    return figures._replace(notes=[*figures.notes, *[LIFTS] * row["blow_out"], *[SQUEEZES] * bool(row["squeezing"])])


def _to_crown(pressures: Mapping[str, float] | None) -> float | None:
    return pressures["crown"] - pressures["axis"] if pressures and pressures["axis"] is not None else None


def _of_solve(row: Mapping[str, Any]) -> Figures:
    def each(key: str) -> list[float]:
        return [check[key] for check in checks if check.get(key) is not None]

    checks = row["checks"].values()
    least, low = (max(each(key), default=None) for key in ("required_support", "required_support_low"))
    greatest = min(each("greatest_support"), default=None)
    if not all(check.get("can_be_held", True) for check in checks):
        return Figures(greatest=greatest, notes=[NO_SUPPORT])
    closed = least is not None and greatest is not None and greatest < least
    crown = _to_crown(next((check["pressures"] for check in checks if "pressures" in check), None))
    exceeded = any(check["max_settlement"] is not None and check["margin"] < 0 for check in checks)
    outside = not closed and any(check["support"] is not None and check["margin"] < 0 for check in checks)
    return Figures(
        least,
        low,
        greatest,
        min(each("support"), default=None),
        crown=crown,
        notes=[NO_WINDOW] * closed + [OUTSIDE] * outside + [SETTLES] * exceeded,
    )


def _of_run(row: Mapping[str, Any], allowed: float) -> Figures:
    """`allowed` is the probability of exceeding a serviceability limit."""
    system = row["system"] or max(row["checks"].values(), key=lambda check: check["pf"])
    low, support = system.get("pf_low"), row["pressures"] and row["pressures"]["axis"]
    doubted = any(check["status"] == Status.UNCONFIRMED for check in row["checks"].values())
    missed = (
        row["system"]
        and row["target_beta"]
        and (doubted or (system["interval"] or [system["pf"]])[-1] > pf_from_beta(row["target_beta"]))
    )
    limits = [
        check for check in row["checks"].values() if row["system"] and row["target_beta"] and not check["collapse"]
    ]
    settles = any((check["interval"] or [check["pf"]])[-1] > allowed for check in limits)
    return Figures(
        support=support,
        pf=system["pf"],
        beta=system["beta"],
        beta_low=beta_from_pf(low) if low else None,
        notes=[MISSED] * bool(missed) + [SETTLES] * settles,
    )


def _of_design(row: Mapping[str, Any]) -> Figures:
    notes = [SETTLES] * (not all(limit["met"] for limit in row["serviceability"].values()))
    if row["support"] is None:
        best = row["best"] or {}
        return Figures(
            low=row["support_low"],
            support=best.get("support"),
            beta=best.get("beta"),
            notes=[NO_WINDOW if best else NO_SUPPORT, *notes],
        )
    greatest, crown = row["window"] and row["window"][1], _to_crown(row["pressures"]["least"])
    return Figures(row["support"], row["support_low"], greatest, beta=row["beta"], crown=crown, notes=notes)


def listed(chainages: Sequence[float]) -> str:
    more = f" and {len(chainages) - SHOWN_CHAINAGES} more" * (len(chainages) > SHOWN_CHAINAGES)
    return ", ".join(f"{chainage:.10g}" for chainage in chainages[:SHOWN_CHAINAGES]) + more
