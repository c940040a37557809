"""What `--along` returns, and how it is shown."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from tunnelrisk.reliability import beta_from_pf

from ..._analysis.curve import target_of
from ..._analysis.problem import Problem
from ..._checks.site import Array
from ..._diagnostics import Code, Outcome
from ..._output.page import Headline
from ..._output.picture import Picture
from ..._output.table import Table, probability, shown, table
from ..._output.workbook import as_xlsx
from ..._results import methods
from ..._results.drive import DriveResult, in_words
from ..._results.inputs import columns_table
from ..._tables.source import Understood
from ..._verdict.gathered import from_json
from ..._verdict.outcome import stands
from .figures import Figures, figures_of
from .schedule import schedule
from .section import Lines, Section, long_section
from .stations import LeftOut

if TYPE_CHECKING:
    import pandas as pd

ANSWERED, FAILED = "answered", "failed"
SHOWN_CHAINAGES = 6
# A station's note, where it is not its diagnostic's code. `AlongResult.table` offers these words.
NOTES = {
    Code.NO_ANSWER: "failed",
    Code.NO_SUPPORT: "no support will do",
    Code.NO_VALUE: "no value will do",
    Code.BLOW_OUT: "above the overburden",
    Code.SQUEEZING: "squeezes",
    Code.FAILS_AT_MEANS: "the given support fails",
    **dict.fromkeys((Code.TARGET_MISSED, Code.BOUNDS_STRADDLE, Code.TOO_CLOSE), "target not shown"),
    **dict.fromkeys((Code.LIMIT_MISSED, Code.LIMIT_TOO_CLOSE), "serviceability not shown"),
}


@dataclass(frozen=True, kw_only=True, repr=False)
class AlongResult(DriveResult):
    """The result of `along`: one answer for each station of a drive.

    Attributes
    ----------
    question : str
        The command that was run at each station.
    stations : sequence of mapping
        For each row of the table, its `chainage` in m, `values`, `status` and `outcome`, and in `carried` its cells
        that are no input. A station that is "answered" also has the JSON keys of its command, and one that has "failed"
        has its `error`. With `[drive]`, each has its `drive_share`.
    key : str or None
        The input that `design_for` designed.
    columns : sequence
        What each column was taken for.
    rows_left_out : sequence
        The titles, notes and summaries that were not read as stations.
    drive : object or None
        With `[drive]`, the probability of a failure anywhere: its `pf`, `beta`, `interval` and `limits`.
    """

    question: str
    stations: Sequence[Mapping[str, Any]]
    key: str | None = None
    columns: Sequence[Understood] = ()
    rows_left_out: Sequence[LeftOut] = ()
    _sections: Sequence[Section]
    _at_stations: Sequence[Problem | None]

    @property
    def table(self) -> pd.DataFrame:
        """The main figures as a pandas table, with a row for each station."""
        import pandas as pd

        found = self._tables()[0]
        return pd.DataFrame(list(found.rows), columns=list(found.columns))

    @property
    def schedule(self) -> pd.DataFrame:
        """The table to hand in, as a pandas table: pressures at crown and axis, movements, and the user's columns."""
        import pandas as pd

        return pd.DataFrame(list(self._schedule.rows), columns=list(self._schedule.columns))

    @cached_property
    def _schedule(self) -> Table:
        notes = [", ".join(dict.fromkeys(map(_note, codes))) for codes in self._codes]
        return schedule(self.stations, self._figures, self._at_stations, notes, self._designed)

    def _methods(self) -> list[str]:
        checks = (check for row in self.stations for check in row.get("checks", {}).values())
        return methods.in_words((check.get("at_design") or check).get("method", "") for check in checks)

    def _files(self) -> dict[str, Callable[[], bytes]]:
        summary, project = self._summary, self._problem.document.project
        heading = {key.capitalize(): text for key, text in project or () if text}
        heading |= {"Study": self.title, "Outcome": summary.banner, "Verdict": summary.verdict, **summary.scope}
        heading |= {f"Warning {number}": text for number, text in enumerate(self.warnings, 1)}
        return {"schedule.xlsx": partial(as_xlsx, self._schedule, heading)}

    @property
    def _name(self) -> str:
        return self.question

    @cached_property
    def _figures(self) -> list[Figures]:
        return [figures_of(self.question, row) for row in self.stations]

    @cached_property
    def _codes(self) -> list[list[Code]]:
        """At each station, those of the diagnostics that stand against it."""
        found = (from_json(row["diagnostics"]) for row in self.stations)
        return [list(dict.fromkeys(each.code for each in station if stands(each))) for station in found]

    @cached_property
    def _noted(self) -> dict[Code, list[float]]:
        pairs = list(zip(self.stations, self._codes, strict=True))
        found = {code: [row["chainage"] for row, codes in pairs if code in codes] for code in Code if code.clause}
        return {code: at for code, at in found.items() if at}

    @property
    def verdict(self) -> str:
        count, found = len(self.stations), []
        for code, at in self._noted.items():
            where = "every station" if len(at) == count else f"{len(at)} of {count} stations ({listed(at)})"
            found.append(f"At {where}, {code.clause}.")
        return " ".join(filter(None, [*found, self._range(), *self._to_set(), *in_words(self.drive, self.diagnostics)]))

    @property
    def _target(self) -> float:
        """That to which each station is designed."""
        return (self.drive.section_beta if self.drive else None) or target_of(self._problem)[0]

    def _to_set(self) -> list[str]:
        """Where serviceability asks more than collapse does."""
        pairs = [(f.to_set, f.least) for f in self._figures if self.question == "design" and f.to_set is not None]
        if not (raised := sum(to_set > (least or 0.0) for to_set, least in pairs)):
            return []
        low, high = min(pairs)[0], max(pairs)[0]
        return [
            f"The pressure to set runs from {low:.1f} to {high:.1f} kPa. Serviceability governs at {raised} of them."
        ]

    def _range(self) -> str:
        rows = list(zip((row["chainage"] for row in self.stations), self._figures, strict=True))
        if self.question == "run":
            worst = max(((f.pf, at) for at, f in rows if f.pf is not None), default=None)
            return (
                f"Of {len(rows)} stations, pf is highest at {worst[1]:.10g}, where it is {probability(worst[0])}."
                if worst and worst[0]
                else "No station gave a collapse."
            )
        if values := [f.value for _, f in rows if f.value is not None]:
            return (
                f"For β = {self._target:g}, {len(values)} of {len(rows)} stations take a "
                f"{self.key} from {min(values):g} to {f'{max(values):g} {self._unit}'.strip()}."
            )
        if not (needs := [max(f.least, 0) for _, f in rows if f.least is not None]):
            return ""
        basis = "At mean values" if self.question == "solve" else f"For β = {self._target:g}"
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
    def _unit(self) -> str:
        return next((row["unit"] for row in self.stations if "unit" in row), "")

    @property
    def _designed(self) -> str:
        """The heading of a designed input."""
        limits = {row["limit"] for row in self.stations if "limit" in row}
        return f"{limits.pop() if len(limits) == 1 else 'designed'} {self.key}" + (
            f" ({self._unit})" if self._unit else ""
        )

    def _headline(self) -> Headline:
        figures = {"Stations": f"{len(self.stations)}"}
        counts = Counter(row["outcome"] for row in self.stations)
        figures |= {
            f"{outcome.capitalize().replace('-', ' ')}": f"{counts[outcome]}" for outcome in Outcome if counts[outcome]
        }
        if needs := [max(f.least, 0) for f in self._figures if f.least is not None]:
            figures["Minimum support"] = f"{min(needs):.1f} to {max(needs):.1f} kPa"
        if values := [f.value for f in self._figures if f.value is not None]:
            figures[self._designed[0].upper() + self._designed[1:]] = f"{min(values):g} to {max(values):g}"
        if pfs := [f.pf for f in self._figures if f.pf]:
            label = "Least β of those answered" if Code.NO_ANSWER in self._noted else "Least β"
            figures[label] = shown(beta_from_pf(max(pfs)), ".2f")
        return Headline(figures)

    def _tables(self) -> list[Table]:
        rows, carried = [], dict.fromkeys(heading for row in self.stations for heading in row["carried"])
        for row, f, codes in zip(self.stations, self._figures, self._codes, strict=True):
            crown = [None if end is None or not f.crown else round(end + f.crown, 9) for end in (f.least, f.greatest)]
            rows.append(
                (
                    row["chainage"],
                    f.low,
                    f.least,
                    f.greatest,
                    *crown,
                    f.support,
                    f.to_set if self.question == "design" and self._problem.following else None,
                    f.value,
                    f.value_low,
                    f.pf,
                    f.beta,
                    f.beta_low,
                    ", ".join(dict.fromkeys(map(_note, codes))) or None,
                    row.get("governing") if len(self._problem.checks) > 1 else None,
                    row["outcome"] and str(row["outcome"]),
                    *(_as_text(row["carried"].get(heading)) for heading in carried),
                )
            )
        pressures = ("low bound", "least", "greatest", "least at crown", "greatest at crown", "support")
        columns = {"chainage (m)": ".10g"} | {f"{name} (kPa)": ".1f" for name in pressures}
        columns |= {"to set (kPa)": ".1f", self._designed: "g", "by the kinematic bound": "g"}
        columns |= {"pf": "p", "β": ".2f", "β by the low bound": ".2f", "note": "", "governs": "", "outcome": ""}
        columns |= {f"{heading} (given)" if heading in columns else heading: "" for heading in carried}
        fresh = " (β is a fresh estimate, good to about 0.1)" if self.question == "design" else ""
        return [
            table("stations", f"Each station{'' if self.key else ', with supports at the axis'}{fresh}", columns, rows),
            self._schedule,
            columns_table(self.columns),
            table(
                "left-out",
                "The table's rows that are not stations",
                {"line": "d", "taken for": "", "text": ""},
                self.rows_left_out,
            ),
        ]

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
            label, named = "β", {"β": column("beta"), "by the kinematic bound": column("beta_low")}
            named["target"] = np.full(len(self.stations), target)
        elif self.key:
            label, named = (
                self._designed,
                {"for the target": column("value"), "by the kinematic bound": column("value_low")},
            )
        else:
            label, window = (
                "support at the axis (kPa)",
                (column("least"), column("greatest")) if self._problem.blow_outs else None,
            )
            named = {
                "minimum, against collapse": column("least"),
                "by the kinematic bound": column("low"),
                "maximum, against blow-out": column("greatest"),
            }
            if self._problem.following:
                named["pressure to set"] = column("to_set")
        marks: dict[str, list[float]] = {}
        for code, at in self._noted.items():
            marks.setdefault(_note(code), []).extend(at)
        chainages = np.array([row["chainage"] for row in self.stations])
        settlement = 1000 * column("settlement")
        shares = 100 * np.array([row.get("drive_share") for row in self.stations], float)
        lines = Lines(chainages, label, named, window, marks, settlement, column("category"), shares)
        layers = [layer.name for layer in self._problem.document.layers]
        at_means = "ground and its settlement are" if np.isfinite(settlement).any() else "ground is"
        caption = f"The drive. Its {at_means} at mean values"
        return [Picture("long-section", caption, partial(long_section, self._sections, layers, lines))]

    def _answers(self) -> dict[str, Any]:
        return {
            "stations": self.stations,
            **({"key": self.key} if self.key else {}),
            "columns": [vars(each) for each in self.columns],
            "rows_left_out": [each._asdict() for each in self.rows_left_out],
        }


def _as_text(cell: float | str | None) -> str | None:
    return f"{cell:.15g}" if isinstance(cell, float) else cell


def _note(code: Code) -> str:
    return NOTES.get(code, code.replace("-", " "))


def listed(chainages: Sequence[float]) -> str:
    more = f" and {len(chainages) - SHOWN_CHAINAGES} more" if chainages[SHOWN_CHAINAGES:] else ""
    return (
        ", ".join("a row with no chainage" if math.isnan(at) else f"{at:.10g}" for at in chainages[:SHOWN_CHAINAGES])
        + more
    )
