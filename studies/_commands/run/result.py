"""What `run` returns, and how it is shown."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from tunnelrisk.reliability import Estimate, SobolIndex, Status, SystemEstimate, pf_from_beta

from ..._checks.base import Check
from ..._output.page import Headline, Outcome
from ..._output.picture import Picture
from ..._output.table import ERRS, ONE_VALUE, Table, shown, table
from ..._results.charts import of_estimates
from ..._results.estimates import as_dict, cells, design_point_table, figure
from ..._results.means import DrawnResult, solved_tables
from ..._results.serviceability import Serviceability, in_words, with_limits
from ..._results.support import pressure_table, pressures, squeezing, squeezing_in_words, system_label


@dataclass(frozen=True, kw_only=True, repr=False)
class RunResult(DrawnResult):
    """`checks` holds each check's estimate, on the safe side where it has two bounds; `low` holds the other.

    `system` is the probability that any collapse check fails, or None if the study has none. `sobol` holds
    each check's Sobol' indices, if they were asked for. In random fields, `one_value` is the result without them.
    """

    checks: Mapping[str, Estimate]
    low: Mapping[str, Estimate]
    system: SystemEstimate | None
    system_low: SystemEstimate | None
    sobol: Mapping[str, Mapping[str, SobolIndex]]
    one_value: RunResult | None = None

    _command: ClassVar[str] = "run"

    @property
    def _kinds(self) -> Mapping[str, Check]:
        return self._problem.checks

    @property
    def _side(self) -> str | None:
        return self._problem.side

    @property
    def _support(self) -> float | None:
        """The least that any check is given, at its mean."""
        cases = (self._problem.supported or self._problem.lifted).values()
        return min((case.site.mean.support for case in cases), default=None)

    @property
    def _blow_out(self) -> bool:
        return any(case.risks_blow_out(case.site.mean.support) for case in self._problem.supported.values())

    @property
    def _limits(self) -> dict[str, Serviceability]:
        target = self._problem.settings.serviceability_target
        return {
            name: Serviceability(each, target) for name, each in self.checks.items() if not self._kinds[name].collapse
        }

    @property
    def _lifts_most(self) -> bool:
        """Whether more support would make matters worse."""
        shares = self.system.shares if self.system and self.system.pf and self._problem.supported else {}
        return any(share > 0.5 for name, share in shares.items() if name in self._problem.lifted)

    @property
    def verdict(self) -> str:
        sentences = [self._collapse(self.system) + self._reservations()] if self.system else []
        if plain := self.one_value and self.one_value.system:
            sentences.append(f"With one value for each layer, in place of its field, it would be {figure(plain)}.")
        for name, limit in self._limits.items():
            unjudged = f"The limit of '{name}' is exceeded with probability {figure(limit.estimate)}."
            sentences.append(in_words(name, limit) if self.system and self._problem.settings.target else unjudged)
        return " ".join(sentences)

    def _reservations(self) -> str:
        lifted = " But the support exceeds the overburden at the crown, and a blow-out is not counted."
        return lifted * self._blow_out + squeezing_in_words(self._problem, self._support)

    def _collapse(self, system: SystemEstimate) -> str:
        if not self._problem.inputs.dimension:
            return f"No input is random: as given, the study {'fails' if system.pf else 'holds'}."
        text = f"The probability of {self._event} is {figure(system)}"
        if self._side == "unsafe":
            text += ", which rests on a block mechanism and so errs on the unsafe side"
        elif self.system_low:
            text += f" by the safe-side bound, and {figure(self.system_low)} by the unsafe-side one"
        text += ", and is mostly that of a blow-out" * self._lifts_most
        target = self._problem.settings.target
        return f"{text}." if target is None else f"{text}. {self._judged(system, target)[1]}."

    @property
    def _event(self) -> str:
        events = ["collapse"] * bool(self._problem.supported) + ["blow-out"] * bool(self._problem.lifted)
        return " or ".join(events) or "failure"

    def _judged(self, system: SystemEstimate, target: float) -> tuple[Outcome, str]:
        (low, high), allowed, beta = system.interval or (system.pf, system.pf), pf_from_beta(target), f"β = {target:g}"
        if low > allowed and self._side == "safe" and self.system_low and self.system_low.beta >= target:
            return Outcome.UNDECIDED, f"It is not shown to meet the target of {beta}"
        if low > allowed:
            return Outcome.MISSED, f"It misses the target of {beta}"
        counted = (self.checks[name] for name in system.shares if not self._problem.is_covered(name))
        if high > allowed >= high - sum(found.interval[1] for found in counted if found.interval and not found.pf):
            return Outcome.UNDECIDED, f"A check found no failure, but in too few samples to show that {beta} is met"
        if high > allowed:
            return Outcome.UNDECIDED, f"It is too close to the target of {beta} to tell at this precision"
        if any(self.checks[name].status == Status.UNCONFIRMED for name in system.shares):
            return Outcome.UNDECIDED, f"That is within the target of {beta}, but unconfirmed: see the warnings"
        if self._side == "unsafe":
            return Outcome.UNDECIDED, f"That is within the target of {beta}, but a block cannot show that it is met"
        if self._problem.supported and self._side is None:
            return Outcome.UNDECIDED, f"By the wedge, which may err on either side, it meets the target of {beta}"
        return Outcome.UNDECIDED if self._reservations() else Outcome.MET, f"It meets the target of {beta}"

    def _headline(self) -> Headline:
        if not (self.system and self._problem.inputs.dimension):
            return Headline()
        pf, beta = cells(self.system)
        figures = {f"Probability of {self._event}": shown(pf, "p"), "Reliability index, β": shown(beta, ".2f")}
        figures |= {"β by the other bound": shown(cells(self.system_low)[1], ".2f")} if self.system_low else {}
        figures |= {"Target": f"{target:g}"} if (target := self._problem.settings.target) else {}
        figures |= {"Support": f"{self._support:g} kPa"} if self._support is not None else {}
        outcome = with_limits(self._judged(self.system, target)[0], self._limits.values()) if target else None
        return Headline(outcome, figures, "intervals" if self._lifts_most else None)

    @property
    def _estimates(self) -> Mapping[str, Estimate]:
        return self.checks

    def _labelled(self) -> list[tuple[str, str | None, Estimate]]:
        """Each estimate with its check's name, and the way in which its pf errs."""
        rows = []
        for name, found in self.checks.items():
            rows.append((name, ERRS[self._kinds[name].side], found))
            if name in self.low:
                rows.append((name, ERRS["unsafe"], self.low[name]))
        return rows

    def _tables(self) -> list[Table]:
        columns = {"check": "", "pf errs": "", "pf": "p", "β": ".2f", "95% from": "p", "to": "p"}
        rows: list[tuple[Any, ...]] = [
            (name, side, *cells(found), *(found.interval or (None, None)), found.evaluations, str(found.status))
            for name, side, found in self._labelled()
        ]
        shares = self.system.shares if self.system and len(self.system.shares) > 1 else {}
        if self.system and shares:
            ends = self.system.interval or (None, None)
            rows.append((system_label(self._problem), ERRS[self._side], *cells(self.system), *ends, None, None))
        for name, side, found in self.one_value._labelled() if self.one_value else ():
            if self._problem.cases[name].inputs.fields:
                ends = found.interval or (None, None)
                rows.append((f"{name}, {ONE_VALUE}", side, *cells(found), *ends, found.evaluations, str(found.status)))
        methods = [(name, side, found.method, " ".join(found.steps) or None) for name, side, found in self._labelled()]
        variances = [
            (check, name, index.first, *index.first_interval, index.total, *index.total_interval)
            for check, indices in self.sobol.items()
            for name, index in indices.items()
        ]
        parts = dict.fromkeys(("first order", "first from", "first to", "total", "total from", "total to"), ".2f")
        return [
            table("probabilities", "Probability of failure", columns | {"solves": ",d", "status": ""}, rows),
            table(
                "shares",
                "Share of failures in which each check fails",
                {"check": "", "share": ".0%"},
                [*shares.items()],
            ),
            pressure_table(self._problem, {"as given": self._support}),
            design_point_table(self._problem, self.checks),
            table(
                "sobol",
                "Sobol' indices of the margin, with 95% intervals",
                {"check": "", "input": ""} | parts,
                variances,
            ),
            table("methods", "How it was found", {"check": "", "pf errs": "", "method": "", "steps": ""}, methods),
        ]

    def _workings(self) -> list[Table]:
        return solved_tables({name: each.solved for name, each in self._at_means.items()})

    def _charts(self) -> list[Picture]:
        labelled = {f"{name} (errs {side})" if side else name: found for name, side, found in self._labelled()}
        target = self._problem.settings.target
        return of_estimates(labelled, self.checks, target, self._words)

    def _answers(self) -> dict[str, Any]:
        checks = {}
        for name, found in self.checks.items():
            kind = self._kinds[name]
            checks[name] = {"mechanism": kind.mechanism, "collapse": kind.collapse, "side": kind.side, **as_dict(found)}
            checks[name]["share"] = self.system.shares.get(name) if self.system else None
            if name in self.sobol:
                checks[name]["sobol"] = {group: vars(index) for group, index in self.sobol[name].items()}
            if name in self.low:
                checks[name] |= {"pf_low": self.low[name].pf, "low": as_dict(self.low[name])}
        system = None
        if self.system:
            system = {
                "pf": self.system.pf,
                "beta": self.system.beta,
                "interval": self.system.interval,
                "side": self._side,
            }
            system |= {"pf_low": self.system_low.pf} if self.system_low else {}
        return {
            "checks": checks,
            "system": system,
            "one_value": self.one_value and self.one_value._answers()["system"],
            "target_beta": self._problem.settings.target,
            "pressures": pressures(self._problem, self._support),
            "blow_out": self._blow_out,
            "squeezing": squeezing(self._problem, self._support),
        }
