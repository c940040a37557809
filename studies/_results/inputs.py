"""A study's inputs as they were understood."""

from __future__ import annotations

import math

from .._analysis.problem import Problem
from .._output.table import Table, table


def input_tables(problem: Problem) -> list[Table]:
    document, rows = problem.document, []
    for name, _, quantity in problem.entries.values():
        spread: list[str | float | None] = ["fixed", quantity.mean, None, None, None, None]
        if found := problem.inputs.variables.get(name):
            cov = found.sd / abs(found.mean) if found.mean else math.nan
            spread = [found.distribution, found.mean, found.sd, cov, found.quantile(0.05), found.quantile(0.95)]
        rows.append([name, quantity.unit or None, *spread])
    columns = {"input": "", "unit": "", "distribution": ""} | dict.fromkeys(("mean", "sd", "CoV", "5%", "95%"), ".4g")
    pairs = [(*pair.between, pair.pearson, pair.spearman) for pair in document.correlations]
    settings = [("tunnel.shape", document.tunnel.shape)] if document.tunnel else []
    settings += [(f"{layer.name}: envelope", layer.envelope.replace("_", " ")) for layer in document.layers]
    tables = {f"checks.{name}": check for name, check in document.checks.items()}
    for prefix, given in (tables | {"analysis": document.analysis, "risk": document.risk}).items():
        plain = [(key, value) for key, value in given or () if isinstance(value, str | int | float)]
        settings += [
            (f"{prefix}.{key}", f"{value:,.12g}" if isinstance(value, float) else str(value))
            for key, value in plain
            if key != "reference_period" or isinstance(document.analysis.target_beta, str)
        ]
    return [
        table("inputs", "Inputs, after any truncation", columns, rows),
        table("correlations", "Correlations", {"between": "", "and": "", "Pearson": "g", "Spearman": "g"}, pairs),
        table("settings", "Settings", {"key": "", "value": ""}, settings),
    ]
