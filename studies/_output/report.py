"""The report: one HTML page that needs no other file, and runs no script."""

from __future__ import annotations

import base64
import json
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2

from .table import filled

if TYPE_CHECKING:
    from .._result import Result

LONGEST_TABLE = 400


def page(result: Result) -> str:
    template = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True).from_string(
        Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    )
    whole, tables = result.to_dict(), filled(result._tables())
    # As images, the drawings can run nothing, whatever text is in them.
    pictures = [(picture, base64.b64encode(picture.render("svg")).decode()) for picture in result._pictures()]
    checks = [check for study in result._studies for check in study._document.checks.values()]
    return template.render(
        result=whole,
        inputs=filled(result._sections()),
        tables=[table for table in tables if table.in_terminal],
        appendix=[table for table in tables if not table.in_terminal],
        drawings=[pair for pair in pictures if pair[0].name.startswith("mechanism")],
        charts=[pair for pair in pictures if not pair[0].name.startswith("mechanism")],
        assumptions={check.mechanism: check.assumptions for check in checks if check.assumptions},
        sources=[study.source for study in result._studies],
        options=json.dumps(whole["options"], ensure_ascii=False) if any(whole["options"].values()) else "",
        studies=[json.dumps(data, ensure_ascii=False) for data in whole.get("studies", [whole.get("study")]) if data],
        extras=result._extras(),
        longest=LONGEST_TABLE,
    )
