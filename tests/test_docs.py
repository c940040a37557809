"""The manual: its examples give the figures that it states, and its reference matches the code."""

import inspect
import math
import re
import runpy
import shlex
import tomllib
from pathlib import Path
from statistics import NormalDist
from types import SimpleNamespace

import pytest
import typer
from pytest import approx

from tunnelrisk import studies
from tunnelrisk.studies.cli import _app

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
generate = SimpleNamespace(**runpy.run_path(str(DOCS / "generate.py")))
PUBLIC = {
    f"{package}.{name}": thing
    for package in generate.PACKAGES
    for name, thing in generate.public_names(package).items()
    if callable(thing)
}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def numbers(text):
    return [float(found) for found in re.findall(r"(?<![\w.])-?\d+\.?\d*(?:e-?\d+)?", text)]


def codes(result, severity):
    return {each["code"] for each in result["diagnostics"] if each["severity"] == severity}


@pytest.fixture
def guide(cli):
    """Save a guide's file and run its commands, on one core. It gives the JSON of each that has any."""

    def follow(name):
        page, results = DOCS / "guides" / f"{name}.md", []
        if saved := re.search(r"Save (?:this|them) as\s+`(.+?)`", page.read_text(encoding="utf-8")):
            Path(saved[1]).write_text(blocks(page, "(?:toml|csv)")[0], encoding="utf-8")
        for line in "".join(blocks(page, "sh")).splitlines():
            # Drawing the report takes longer than these analyses, and has tests of its own.
            _, command, *rest = shlex.split(re.sub(r" --out \w+", "", line))
            if command == "example":
                assert cli(command, *rest).status == 0
            else:
                results.append(cli(command, *rest, "--json", *([] if command == "fit" else ["--jobs", 1])).json)
        return results

    return follow


def test_the_probability_guide(guide):
    solved, found, wet = guide("probability")
    assert solved["checks"]["roof"]["required_support"] == approx(15, abs=0.5)
    assert solved["checks"]["section"]["required_support"] == approx(34, abs=1)
    section = found["checks"]["section"]
    assert (found["outcome"], section["status"]) == ("missed", "converged")
    assert [section["beta"], section["low"]["beta"]] == approx([2.8, 3.4], abs=0.1)
    assert found["checks"]["roof"]["pf"] < 1e-6 * section["pf"]
    assert section["importance"]["sand.friction_angle"] > 0.8
    assert list(wet["checks"]) == ["roof"] and wet["checks"]["roof"]["required_support"] == approx(27.2, abs=0.1)


def test_the_factors_guide(guide):
    one, many = guide("factors")
    roof, achieved = one["checks"]["roof"], many["family"]["beta"]
    assert roof["exact"]["support"] == approx(76, abs=0.5) and roof["safety_factor"] == approx(1.77, abs=0.02)
    assert roof["eurocode_m2"]["beta"] == approx(3.3, abs=0.07) and "block-only" in codes(one, "warning")
    assert [achieved["least"], achieved["greatest"]] == approx([3.76, 3.84], abs=0.03)


def test_the_risk_guide(guide):
    design, sweep = guide("risk")
    assert design["outcome"] == "met" and design["support"] == approx(63, abs=1)
    assert design["support"] < design["least_cost"]["support"] == approx(65, abs=1)
    supports = [row["face.required_support"] for row in sweep["rows"]]
    assert len(supports) == 12 and [min(supports), max(supports)] == approx([11.3, 48.3], abs=0.1)


def test_the_laboratory_guide(guide):
    fitted, design = guide("laboratory")
    assert fitted["samples"] == 7
    # The mean shear stress rises by 96.6 kPa over 150 kPa of normal stress.
    assert fitted["parameters"]["friction_angle"]["mean"] == approx(math.degrees(math.atan(96.6 / 150)), abs=0.1)
    assert design["outcome"] == "met" and design["support"] == approx(72, abs=1)


def test_the_river_guide(guide):
    solved, scoured = guide("river")
    assert solved["checks"]["wedge"]["daub_support"] == approx(387.2, abs=0.1)
    assert (scoured["outcome"], scoured["window"]) == ("no-window", None)
    assert scoured["best"]["beta"] == approx(3.23, abs=0.1)


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "key", "expected"),
    [
        ("soft-clay", "window", approx([225, 266], abs=1)),
        ("open-face", "value", approx(35, abs=5)),
        ("weak-rock", "value", approx(0.199, abs=0.001)),
        ("wet-heading", "support", 0),
    ],
)
def test_each_jobs_guide_ends_in_its_decision(guide, name, key, expected):
    assert guide(name)[-1][key] == expected


@pytest.mark.long
def test_the_metro_guide(guide):
    chosen = [station["recommended"] for station in guide("metro")[-1]["stations"]]
    assert [each["support"] for each in chosen] == approx([169, 165, 170, 171, 175, 187], abs=1)
    assert [each["governing"] for each in chosen] == ["street", "street", "face", "house", "street", "street"]


@pytest.mark.parametrize(
    "name", ["river", "soft-clay", "open-face", "horseshoe", "wet-heading", "rock-support", "metro"]
)
def test_each_jobs_example_is_a_study_with_nothing_amiss(name):
    assert studies.load(studies.examples()[name]).warnings == ()


def lognormal_trough():
    """The settlement in mm at mean values, and its exact probability of exceeding 20 mm."""
    at_means = 1000 * 0.007 * math.pi * 3.3**2 / (math.sqrt(2 * math.pi) * 0.45 * 18)
    loss, k = math.log(1 + 0.35**2), math.log(1 + 0.1**2)
    exact = 1 - NormalDist(math.log(at_means) + (k - loss) / 2, math.sqrt(loss + k)).cdf(math.log(20))
    return [approx(at_means, abs=0.01), approx(exact, rel=0.06)]


SCRIPTS = {
    "bounds_and_block": [approx(20.0, abs=0.05), approx(46, abs=1.5), approx(49.5, abs=1.5)],
    "own_limit_state": [approx(4.198, abs=0.001), approx(4.198, abs=0.04), approx(4.198, abs=0.06), 4.198],
    "roof_design": [approx(85.4, abs=0.1), approx(138.1, abs=1), approx(3.8, abs=0.06), "undecided", "block-only"],
    "settlement_risk": lognormal_trough(),
}


@pytest.mark.parametrize("script", sorted(path.stem for path in (DOCS / "scripts").glob("*.py")))
def test_each_script_prints_its_figures(capsys, script):
    runpy.run_path(str(DOCS / "scripts" / f"{script}.py"))
    answers = [line.rpartition(": ")[2] for line in capsys.readouterr().out.splitlines()]
    assert [(numbers(answer) or [answer])[0] for answer in answers] == SCRIPTS[script]


@pytest.fixture
def printed(monkeypatch, tmp_path):
    """Run a page's Python examples as one script, on one core. It gives the arguments of each print."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")

    def run(page):
        calls = []
        exec("\n".join(blocks(ROOT / page, "python")), {"print": lambda *values: calls.append(values)})
        return calls

    return run


def test_the_python_page_gives_its_figures(printed):
    at_means, run, many, factor, bounds, summary, costly, capacity, field = printed("docs/reference/python.md")
    assert at_means[0] == approx(85.4, abs=0.1) and run[1] == approx(3.93, abs=0.05)
    assert many[0] == approx([160.7, 152.0, 143.3, 134.7, 126.0], abs=0.1) and many[1] == "solved"
    assert factor[0] == approx(1.3185, abs=0.001) and list(bounds) == SCRIPTS["bounds_and_block"][1:]
    assert numbers(summary[0])[1] == approx(3.88, abs=0.04) and costly[0] < 100
    assert capacity[0] == approx(33, abs=2) and field[0] == approx(3.81, abs=0.02)


def test_the_readmes_python_example_gives_its_figure(printed):
    [(pf, (low, high))] = printed("README.md")
    assert low < pf < high and pf == approx(7.5e-4, rel=0.15)


@pytest.mark.long
def test_the_readmes_first_result_is_what_the_main_example_prints(cli):
    stated = numbers(blocks(ROOT / "README.md", "text")[0].split("Checked")[0])
    found = numbers(cli("run", studies.examples()["main"], "--jobs", 1).out.split("Checked")[0])
    assert len(stated) == 6 and found == approx(stated, rel=0.02)


def test_the_study_files_page_shows_a_valid_study():
    assert studies.load(tomllib.loads(blocks(DOCS / "reference/study-file.md", "toml")[0])).inputs.dimension == 3


def test_the_generated_pages_are_up_to_date():
    pages = generate.pages()
    stale = [path.name for path, text in pages.items() if path.read_text(encoding="utf-8") != text]
    assert not stale, "run: uv run python docs/generate.py"
    assert set((DOCS / "reference/api").iterdir()) < set(pages)


def documented(thing, *titles):
    sections = generate.sections(inspect.getdoc(thing) or "")
    bodies = [sections[title] for title in titles if title in sections]
    return {name.lstrip("*") for body in bodies for names, _, _ in generate.entries(body) for name in names}


def names_of(thing):
    return {each.name for each in generate.parameters(thing)}


def test_each_public_function_documents_its_parameters_and_its_result():
    functions = {name: thing for name, thing in PUBLIC.items() if not inspect.isclass(thing)}
    assert not {
        name: odd for name, each in functions.items() if (odd := names_of(each) ^ documented(each, "Parameters"))
    }
    # watch is a context manager, and returns nothing to use.
    assert [name for name, each in functions.items() if not documented(each, "Returns")] == ["studies.watch"]


def test_each_public_class_documents_its_fields_and_the_parameters_of_its_methods():
    missing = set()
    for name, kind in PUBLIC.items():
        if inspect.isclass(kind):
            fields = {own for own in inspect.get_annotations(kind) if not own.startswith("_")}
            missing |= {f"{name}.{own}" for own in fields - documented(kind, "Parameters", "Attributes")}
            for own, method in generate.members(kind):
                if callable(method):
                    named = documented(method, "Parameters") | set(re.findall(r"`(\w+)`", inspect.getdoc(method) or ""))
                    missing |= {f"{name}.{own}({each})" for each in names_of(method) - named}
    assert not missing


def test_the_page_of_commands_names_every_command_and_option():
    page = (DOCS / "reference/commands.md").read_text(encoding="utf-8")
    commands = typer.main.get_command(_app).commands
    options = {flag for each in commands.values() for option in each.params for flag in option.opts if flag[0] == "-"}
    assert set(re.findall(r"^\| `([a-z]+) ", page, re.MULTILINE)) - {"tunnelrisk"} == set(commands)
    assert set(re.findall(r"--[a-z][a-z-]+", page)) == options | {"--version"}


def test_every_link_leads_to_a_file():
    """The site's build also checks the headings that links lead to."""
    pages = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
    links = [
        (page, link) for page in pages for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert links and not [(page.name, link) for page, link in links if not (page.parent / link).exists()]
