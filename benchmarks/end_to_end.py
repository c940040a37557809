"""A whole analysis against its peers: Pystra, drawing the samples alone, and importing the dependencies."""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import openturns as ot
import pystra
from common import at_least, at_most, seconds

from tunnelrisk import studies

SAMPLES, PYSTRA_SAMPLES = 2_000_000, 20_000
HALF_WIDTH, SUPPORT = 5, 65
SOIL = {"unit_weight": (18, 0.9), "cohesion": (10, 3), "friction_angle": (30, 3)}  # lognormal: mean and sd
LAYER = {name: {"distribution": "lognormal", "mean": mean, "sd": sd} for name, (mean, sd) in SOIL.items()}
STUDY = {
    "tunnel": {"shape": "rectangle", "width": 2 * HALF_WIDTH, "height": 6, "cover": 30},
    "layers": [{"name": "soil", **LAYER}],
    "loads": {"support": SUPPORT},
    "checks": {"roof": {"mechanism": "roof"}},
    "analysis": {"method": "monte-carlo", "max_evaluations": SAMPLES, "cov": 1e-6},
}


def with_tunnelrisk():
    found = studies.run(STUDY, workers=studies.Workers(1)).checks["roof"]
    assert found.evaluations == SAMPLES
    return found.pf


def with_pystra():
    def margin(unit_weight, cohesion, friction_angle):
        return SUPPORT - (unit_weight * HALF_WIDTH / 2 - cohesion) / np.tan(np.radians(friction_angle))

    model, options = pystra.StochasticModel(), pystra.AnalysisOptions()
    for name, (mean, sd) in SOIL.items():
        model.addVariable(pystra.Lognormal(name, mean, sd))
    options.setSamples(PYSTRA_SAMPLES)
    options.target_cov = 0
    analysis = pystra.CrudeMonteCarlo(options, pystra.LimitState(margin), model)
    analysis.run()
    assert analysis.k == PYSTRA_SAMPLES
    return analysis.getFailure()


def monte_carlo():
    pf = with_tunnelrisk()
    assert abs(with_pystra() - pf) < 4 * math.sqrt(pf / PYSTRA_SAMPLES)
    ours, theirs = seconds(with_tunnelrisk) / SAMPLES, seconds(with_pystra, 1) / PYSTRA_SAMPLES
    detail = f"{ours * 1e6:.2f} µs a sample against {theirs * 1e6:.0f} µs"
    at_least("Monte Carlo on a flat roof, one job, against Pystra", theirs / ours, 20, detail)

    joint = ot.JointDistribution([ot.LogNormalMuSigma(*moments).getDistribution() for moments in SOIL.values()])
    drawing = seconds(lambda: joint.getSample(SAMPLES)) / SAMPLES
    at_least("Its rate over that of drawing the samples in OpenTURNS", drawing / ours, 0.5, f"{drawing * 1e6:.2f} µs")


def whole_process():
    def python(*arguments):
        return subprocess.run([sys.executable, *arguments], capture_output=True, check=True).stdout

    with tempfile.TemporaryDirectory() as folder:
        (study := Path(folder) / "roof.toml").write_bytes(studies.examples()["roof"].read_bytes())
        support = studies.design(study, target=3.8).support
        command = ["-c", "from tunnelrisk.studies.cli import main; main()", "run", study, "--json"]
        command += ["--set", f"loads.support={support}"]
        assert abs(json.loads(python(*command))["system"]["beta"] - 3.8) < 0.1
        ours = seconds(lambda: python(*command))
    imports = seconds(lambda: python("-c", "import joblib, numba, openturns, pydantic, rich, scipy.stats, typer"))
    detail = f"{ours:.1f} s against {imports:.1f} s"
    at_most("`run` on a roof at β = 3.8 over importing its dependencies", ours / imports, 3, "×", detail)


def main():
    monte_carlo()
    whole_process()


if __name__ == "__main__":
    main()
