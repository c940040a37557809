"""The command line. Each command is a thin call of a function in `tunnelrisk.studies`."""

import logging
import sys
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

from tunnelrisk import studies
from tunnelrisk.reliability import METHODS, InputError, NoAnswer, Workers

from ._file.overrides import parse_value
from ._file.table import nearest
from ._fit_append import add_layer
from ._grid import parse_values
from ._interrupts import raise_if_pressed, watched
from ._output import files, terminal
from ._provenance import versions
from ._reproduce import PAPERS
from ._result import Result

BAD_INPUT, NO_ANSWER, INTERRUPTED = 2, 3, 130
CHECKPOINT = "checkpoint.sqlite"

_app = typer.Typer(
    help="How likely is this tunnel to collapse, what support meets a target, and what safety factors give it?",
    epilog="Exit status: 0 answered, 2 bad input, 3 no trustworthy answer. To start: tunnelrisk example > study.toml",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="A study file (TOML), or a saved JSON result.")]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in loads.support=90 or sand.cohesion.cov=0.2."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of tables.")]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Write the results here. Long work resumes from this folder.")
]
Method = Annotated[str | None, typer.Option(help=f"One of {', '.join(METHODS)}.")]
Target = Annotated[str | None, typer.Option(metavar="BETA", help="A reliability index, or RC1, RC2 or RC3.")]
_VALUES = "VALUES is FIRST:LAST:COUNT, or a list with commas."
Seed = Annotated[int | None, typer.Option(help="Results depend on this alone.")]
Jobs = Annotated[int | None, typer.Option(help="Blocks to run at once. The default is one for each core.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's cluster.")]


def _print_version(asked: bool) -> None:
    if asked:
        print("tunnelrisk", versions()["tunnelrisk"])
        raise typer.Exit


@_app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


@_app.command("solve")
def _solve(study: StudyFile, changes: Changes = None, as_json: AsJson = False, out: Out = None) -> None:
    """What does each check need, at mean values?"""
    with terminal.progress_bar(Console(stderr=True)):
        result = studies.solve(_load(study, changes))
    _deliver(result, as_json, out)


@_app.command("run")
def _run(
    study: StudyFile,
    changes: Changes = None,
    method: Method = None,
    seed: Seed = None,
    sobol: Annotated[bool, typer.Option("--sobol", help="Add the Sobol' indices of each margin.")] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
    out: Out = None,
) -> None:
    """How likely is failure?"""
    loaded = _load(study, changes)
    with _workers(jobs, scheduler, out) as workers:
        result = studies.run(loaded, method=method, seed=seed, sobol=sobol, workers=workers)
    _deliver(result, as_json, out)


@_app.command("design")
def _design(
    study: StudyFile,
    changes: Changes = None,
    target: Target = None,
    support_cost: Annotated[float | None, typer.Option(help="The cost of each kPa of support.")] = None,
    collapse_cost: Annotated[float | None, typer.Option(help="The cost of a collapse, in the same unit.")] = None,
    method: Annotated[str | None, typer.Option(help="The method of the independent estimate that confirms it.")] = None,
    seed: Seed = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
    out: Out = None,
) -> None:
    """What support meets the target? Given both costs, also the support of least expected cost."""
    costs = {"risk.support_cost": support_cost, "risk.collapse_cost": collapse_cost}
    loaded = _load(study, changes).changed({key: cost for key, cost in costs.items() if cost is not None})
    with _workers(jobs, scheduler, out) as workers:
        result = studies.design(
            loaded, target=target and parse_value(target), method=method, seed=seed, workers=workers
        )
    _deliver(result, as_json, out)


@_app.command("calibrate")
def _calibrate(
    study_files: Annotated[list[Path], typer.Argument(metavar="STUDY...", help="One study, or a family.")],
    changes: Changes = None,
    target: Target = None,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUES", help=f"Make a family by a grid. {_VALUES}")
    ] = None,
    weights: Annotated[str | None, typer.Option(metavar="W,W,...", help="One for each study or grid point.")] = None,
    fractile: Annotated[float, typer.Option(help="Of the characteristic strengths.")] = 0.05,
    method: Annotated[str | None, typer.Option(help="The method of the independent estimates.")] = None,
    seed: Seed = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
    out: Out = None,
) -> None:
    """What safety factor, and what partial factors, meet the target?"""
    loaded = [_load(path, changes) for path in study_files]
    with _workers(jobs, scheduler, out) as workers:
        result = studies.calibrate(
            *loaded,
            vary=_ranges(vary),
            weights=parse_values(weights, "--weights") if weights else None,
            fractile=fractile,
            target=target and parse_value(target),
            method=method,
            seed=seed,
            workers=workers,
        )
    _deliver(result, as_json, out)


@_app.command("sweep")
def _sweep(
    study: StudyFile,
    vary: Annotated[
        list[str], typer.Option(metavar="KEY=VALUES", help=f"An input to vary; give one or two. {_VALUES}")
    ],
    of: Annotated[str, typer.Option(help="support (required, at mean values) or beta.")] = "support",
    changes: Changes = None,
    method: Method = None,
    seed: Seed = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
    out: Out = None,
) -> None:
    """How does the required support, or β, vary with one or two inputs?"""
    loaded = _load(study, changes)
    with _workers(jobs, scheduler, out) as workers:
        result = studies.sweep(loaded, _ranges(vary), of=of, method=method, seed=seed, workers=workers)
    _deliver(result, as_json, out)


@_app.command("fit")
def _fit(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An AGS4, CSV, text or xlsx file of laboratory tests.")],
    test: Annotated[str | None, typer.Option(help="shear-box, triaxial, drained (both), undrained or density.")] = None,
    borehole: Annotated[list[str] | None, typer.Option(help="Keep this borehole; may be repeated.")] = None,
    depth: Annotated[str | None, typer.Option(metavar="FROM:TO", help="Keep these depths, in m.")] = None,
    stratum: Annotated[str | None, typer.Option(help="Keep this principal soil or rock, formation or code.")] = None,
    condition: Annotated[str | None, typer.Option(help="intact, remoulded or residual. They are never mixed.")] = None,
    trend: Annotated[
        bool, typer.Option("--trend", help="Fit su as a line in depth, and the scatter about it.")
    ] = False,
    top: Annotated[
        float | None, typer.Option(metavar="DEPTH", help="The layer's top, in m, where the line of --trend starts.")
    ] = None,
    refit: Annotated[bool, typer.Option("--refit", help="Fit the stages; ignore the laboratory's c and phi.")] = False,
    envelope: Annotated[str, typer.Option(help="auto, mohr-coulomb or power-law.")] = "auto",
    predictive: Annotated[bool, typer.Option("--predictive", help="Widen the scatter for few samples.")] = False,
    unit: Annotated[str | None, typer.Option(help="The unit of stresses that state none, such as MPa.")] = None,
    unit_weight: Annotated[float | None, typer.Option(help="In kN/m3, in place of the file's.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
    name: Annotated[str, typer.Option(help="The layer's name.")] = "soil",
    add_to: Annotated[Path | None, typer.Option(metavar="STUDY", help="Add the layer to this study file.")] = None,
    as_json: AsJson = False,
    out: Out = None,
) -> None:
    """What distributions do my laboratory tests give? The output is TOML, ready to add to a study."""
    depths = parse_values(depth.replace(":", ","), "--depth") if depth else None
    if depths is not None and len(depths) != 2:
        raise InputError(f"--depth {depth}: is not a range: write FROM:TO, as in 5:12.5")
    result = studies.fit(
        file,
        test=test,
        boreholes=borehole or (),
        depths=(depths[0], depths[1]) if depths else None,
        stratum=stratum,
        condition=condition,
        trend=trend,
        top=top,
        refit=refit,
        envelope=envelope,
        predictive=predictive,
        unit=unit,
        unit_weight=unit_weight,
        sheet=sheet,
        name=name,
    )
    if add_to:
        print(terminal.literal(add_layer(result, add_to)).plain, file=sys.stderr)
    _deliver(result, as_json, out)


@_app.command("reproduce")
def _reproduce(
    papers: Annotated[list[str] | None, typer.Argument(metavar="[PAPER]...", help=f"Of {', '.join(PAPERS)}.")] = None,
    jobs: Jobs = None,
    as_json: AsJson = False,
    out: Out = None,
) -> None:
    """The source papers' parameter studies: their figures, their models as printed, and the sound limit states."""
    with _workers(jobs, None, None) as workers:
        result = studies.reproduce(papers or (), workers=workers)
    _deliver(result, as_json, out)


@_app.command("example")
def _example(
    name: Annotated[str, typer.Argument(metavar="[NAME]", help="Which example; see --list.")] = "main",
    listing: Annotated[bool, typer.Option("--list", help="List the examples.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write NAME.toml here instead.")] = None,
) -> None:
    """Print a study file to start from."""
    examples = studies.examples()
    if listing:
        print(
            *(
                f"{name:<12} {tomllib.loads(path.read_text(encoding='utf-8'))['title']}"
                for name, path in examples.items()
            ),
            sep="\n",
        )
    elif name not in examples:
        raise InputError(f"'{name}' is not an example: {nearest(name, examples)}")
    elif out is None:
        print(examples[name].read_text(encoding="utf-8"), end="")
    elif (target := out / f"{name}.toml").exists():
        raise InputError(f"{target}: already exists, and was left as it is: choose another folder")
    else:
        print(files.write(target, examples[name].read_bytes()))


def _load(path: Path, changes: list[str] | None) -> studies.Study:
    pairs = _pairs(changes, "--set", "loads.support=90")
    return studies.load(path, {key: parse_value(value) if value.strip() else None for key, value in pairs.items()})


def _ranges(given: list[str] | None) -> dict[str, list[float]]:
    pairs = _pairs(given, "--vary", "tunnel.cover=10:30:5")
    if len(pairs) < len(given or ()):
        raise InputError("--vary: names one key twice: give all of its values at once, as in tunnel.cover=10,20,30")
    return {key: parse_values(text, f"--vary {key}") for key, text in pairs.items()}


def _pairs(given: list[str] | None, option: str, example: str) -> dict[str, str]:
    if malformed := [text for text in given or () if "=" not in text]:
        raise InputError(f"{option} {malformed[0]}: has no value: write KEY=VALUE, as in {example}")
    return dict(text.split("=", 1) for text in given or ())


@contextmanager
def _workers(jobs: int | None, scheduler: str | None, out: Path | None) -> Iterator[Workers]:
    console, checkpoint = Console(stderr=True), out / CHECKPOINT if out else None
    with terminal.progress_bar(console) as show:

        def progress(name: str, done: int, planned: int) -> None:
            raise_if_pressed()
            show(name, done, planned)

        try:
            with Workers(jobs, scheduler=scheduler, checkpoint=checkpoint, progress=progress) as workers:
                try:
                    yield workers
                finally:
                    raise_if_pressed()
        except KeyboardInterrupt:
            hint = "The same command goes on from here." if out else "With --out DIR, finished work is kept."
            print(f"\nStopped. {hint}", file=sys.stderr)
            raise SystemExit(INTERRUPTED) from None
    if workers.reused:
        print(f"Reused {workers.reused:,} finished block(s) from {checkpoint}.", file=sys.stderr)


def _deliver(result: Result, as_json: bool, out: Path | None) -> None:
    # Neither a folder that cannot be written nor a pipe that closes early may lose the answer.
    try:
        _show(result, as_json)
    finally:
        if out:
            _save(result, out)


def _save(result: Result, out: Path) -> None:
    written = result.save(out)
    print(f"Wrote {len(written)} files to {out}; start with {written[-1].name}.", file=sys.stderr)
    if older := sorted(path.name for path in out.glob(f"{result._command}-*") if path not in written):
        print(f"Warning: these files there are not of this result: {', '.join(older)}.", file=sys.stderr)


def _show(result: Result, as_json: bool) -> None:
    if as_json:
        print(result.to_json())
    elif isinstance(result, studies.FitResult):
        print(f"\n{result.summary()}")
        if not sys.stdout.isatty():  # they would otherwise be seen only as comments in a file
            print(*(terminal.literal(f"Warning: {text}.").plain for text in result.warnings), sep="\n", file=sys.stderr)
    else:
        terminal.show(result, Console(width=None if sys.stdout.isatty() else 120))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="replace")  # type: ignore[union-attr]
    logger = logging.getLogger("tunnelrisk")
    logger.handlers = [logging.StreamHandler()]
    logger.setLevel(logging.INFO)
    try:
        with watched():
            _app()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except (InputError, NoAnswer) as error:
        label, status = ("Error", BAD_INPUT) if isinstance(error, InputError) else ("No answer", NO_ANSWER)
        print(terminal.literal(f"{label}: {error}.").plain, file=sys.stderr)
        sys.exit(status)
