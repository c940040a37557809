import ast
import os
import shutil
from pathlib import Path

import pytest
from samples import CLAY

ROOT = Path(__file__).parent.parent


def imports(folder):
    for file in (ROOT / folder).rglob("*.py"):
        depth = len(file.relative_to(ROOT).parts) - 1
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level <= depth, f"{file} reaches out of its package"
                yield from (f"{node.module}.{alias.name}" for alias in node.names if not node.level)


@pytest.mark.parametrize("folder", ["mechanisms", "reliability"])
def test_mechanisms_and_reliability_stand_alone(folder):
    found = set(imports(folder))
    assert "numpy" in found and not [name for name in found if name.startswith("tunnelrisk")]


def test_studies_use_only_the_public_names_of_the_others():
    assert not [name for name in imports("studies") if name.startswith("tunnelrisk") and "._" in name]


@pytest.mark.parametrize("arguments", [["--help"], ["run", "bad.toml"]])
def test_help_and_refusals_import_nothing_heavy(python, tmp_path, arguments):
    (tmp_path / "bad.toml").write_text((ROOT / "studies/examples/main.toml").read_text().replace("-0.559", "-0.99"))
    script = f"""
import sys
from tunnelrisk.studies.cli import main
sys.argv[1:] = {arguments}
try:
    main()
except SystemExit as stop:
    print(stop.code, sorted({{"openturns", "numba", "matplotlib", "pandas"}} & set(sys.modules)))
"""
    assert python(script).splitlines()[-1] == f"{0 if arguments == ['--help'] else 2} []"


def test_a_first_run_from_a_read_only_install_compiles_one_solver_and_says_so(python, tmp_path):
    # Files where the cache folders would go stop them being made, even for root.
    for folder in ("mechanisms", "reliability", "studies"):
        shutil.copytree(ROOT / folder, tmp_path / "tunnelrisk" / folder, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "tunnelrisk/mechanisms/_roof/__pycache__").touch()
    (tmp_path / "tunnelrisk/__init__.py").touch()
    (tmp_path / "cache").touch()
    (tmp_path / "clay.toml").write_text(CLAY)
    script = """
import sys
from tunnelrisk.studies.cli import main
sys.argv[1:], sys.stderr = ["solve", "clay.toml"], sys.stdout
main()
"""
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache"), "NUMBA_CACHE_DIR": ""}
    printed = python(script, env=environment)
    assert printed.count("Compiling") == 1 and "roof solver. No folder can keep it" in printed and "80.0" in printed
