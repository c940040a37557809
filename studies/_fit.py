"""`fit`: what distributions do these laboratory tests give?"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ._file.table import Fault, choice
from ._fit_result import FitResult
from ._lab import envelopes, layer, reading, scatter
from ._lab.envelopes import Fitted, Stages
from ._lab.layer import Strength
from ._lab.samples import DENSITY, DRAINED, SHEAR_BOX, TRIAXIAL, UNDRAINED, Lab, Sample
from ._lab.scatter import Parameter
from ._result import distinct

FEW_SAMPLES = 30
WILD_COV = 1.5
ASSUMED_UNIT_WEIGHT = 20.0


def fit(
    file: str | os.PathLike[str],
    *,
    test: str | None = None,
    boreholes: Sequence[str] = (),
    depths: tuple[float, float] | None = None,
    stratum: str | None = None,
    refit: bool = False,
    envelope: str = "auto",
    predictive: bool = False,
    unit: str | None = None,
    unit_weight: float | None = None,
    sheet: str | None = None,
    name: str = "soil",
) -> FitResult:
    """A layer's distributions from an AGS4, CSV, text or xlsx file. docs/lab-files.md describes each option."""
    lab = reading.read(Path(file), unit, sheet)
    try:
        envelope = choice(envelope, ("auto", "mohr-coulomb", "power-law"), "kind of envelope")
        test = test and choice(test, (SHEAR_BOX, TRIAXIAL, "drained", UNDRAINED, DENSITY), "kind of test")
    except Fault as fault:
        raise lab.refusal(str(fault)) from None
    selected = lab.selected(boreholes, depths, stratum)
    test, samples = _of_one_kind(lab, selected, test)
    stages = Stages.of(samples)
    fits, supported = _envelopes(stages)
    strength = _strength(
        lab, samples, stages, fits, envelope == "power-law", envelope == "auto" and supported == "power_law", refit
    )
    count = next(iter(strength.parameters.values())).samples
    weights = {} if test == DENSITY else {"unit_weight": _unit_weight(lab, samples, selected, unit_weight)}
    if predictive:
        if count < scatter.LEAST_TO_WIDEN:
            raise lab.refusal(
                f"{count} sample(s) are too few to fold their uncertainty in: test more, or set the scatter yourself"
            )
        strength, weights = (
            layer.widened(strength),
            {key: p.predictive() if p.samples >= scatter.LEAST_TO_WIDEN else p for key, p in weights.items()},
        )
    notes = [*strength.notes, *_cautions(samples, strength, supported, predictive)]
    parameters = weights | dict(strength.parameters)
    toml = layer.toml(name.strip() or "soil", parameters, strength, notes)
    return FitResult(
        file=str(file),
        test=test,
        samples=count,
        parameters=parameters,
        envelopes=fits,
        supported=supported,
        stress_range=envelopes.stress_range(stages, fits[supported].envelope) if supported else None,
        toml=toml,
        warnings=distinct(lab.warnings, notes),
        _strength=strength,
        _stages=stages,
        _options={
            "file": str(file),
            "test": test,
            "boreholes": boreholes,
            "depths": depths,
            "stratum": stratum,
            "refit": refit,
            "envelope": envelope,
            "predictive": predictive,
            "unit": unit,
            "unit_weight": unit_weight,
            "sheet": sheet,
        },
    )


def _of_one_kind(lab: Lab, samples: Sequence[Sample], asked: str | None) -> tuple[str, list[Sample]]:
    """Unless asked, the drained test with the most samples. Kinds of test measure different things."""
    counts = Counter(sample.test for sample in samples)
    test = asked or max(counts, key=lambda kind: (kind in DRAINED, kind != DENSITY, counts[kind]))
    kinds = DRAINED if test == "drained" else (test,)
    kept = [sample for sample in samples if sample.test in kinds]
    listed = ", ".join(f"{count} {kind}" for kind, count in counts.items() if kind not in (*kinds, DENSITY))
    if not kept:
        raise lab.refusal(f"has no {test} tests here, only {listed or DENSITY}: choose another --test")
    if listed and not asked:
        lab.notes.append(f"kinds of test are not mixed unasked, so these samples were left out: {listed} (see --test)")
    return test, kept


def _envelopes(stages: Stages) -> tuple[dict[str, Fitted], str | None]:
    if (line := envelopes.straight(stages)) is None:
        return {}, None
    if (curve := envelopes.curved(stages, line)) is None:
        return {"mohr_coulomb": line}, "mohr_coulomb"
    bent = envelopes.chance_of_no_curve(stages, line, curve) < envelopes.SIGNIFICANCE
    return {"mohr_coulomb": line, "power_law": curve}, "power_law" if bent else "mohr_coulomb"


def _strength(
    lab: Lab,
    samples: Sequence[Sample],
    stages: Stages,
    fits: Mapping[str, Fitted],
    must_curve: bool,
    may_curve: bool,
    refit: bool,
) -> Strength:
    if samples[0].test in (UNDRAINED, DENSITY):
        undrained = samples[0].test == UNDRAINED
        key, unit, kind = (
            ("undrained_strength", "kPa", "lognormal") if undrained else ("unit_weight", "kN/m³", "normal")
        )
        means = [float(np.mean(s.undrained_strengths if undrained else s.unit_weights)) for s in samples]
        rows = [(sample, {key: mean}) for sample, mean in zip(samples, means, strict=True)]
        return Strength({key: scatter.parameter(means, unit, kind)}, "the mean of each", rows)
    if must_curve or (may_curve and (refit or not any(sample.reported for sample in samples))):
        if "power_law" not in fits:
            raise lab.refusal(
                "a curved envelope needs four stages at three levels of stress: use --envelope mohr-coulomb"
            )
        return layer.about(fits["power_law"], stages)
    if found := layer.by_sample(samples, refit=refit):
        return found
    if "mohr_coulomb" not in fits:
        raise lab.refusal(
            "an envelope needs stages at two levels of stress or more: add tests" + ", or leave out --refit" * refit
        )
    return layer.about(fits["mohr_coulomb"], stages)


def _unit_weight(lab: Lab, samples: Sequence[Sample], selected: Sequence[Sample], given: float | None) -> Parameter:
    if given is not None:
        if not 5 <= given <= 45:
            raise lab.refusal(f"{given:g} is not a unit weight in kN/m³: give one from 5 to 45", column="--unit-weight")
        return Parameter("kN/m³", 0, given)
    own, others = (
        [float(np.mean(s.unit_weights)) for s in group if s.unit_weights]
        for group in (samples, [s for s in selected if s.test == DENSITY])
    )
    if len(own) < min(len(others), scatter.LEAST_FOR_A_SPREAD):
        lab.notes.append(f"the unit weight is that of {len(others)} density test(s) on other specimens")
        own = others
    if not own:
        lab.notes.append(
            f"no density is given, so {ASSUMED_UNIT_WEIGHT:g} kN/m³ stands in as the unit weight: give --unit-weight"
        )
        return Parameter("kN/m³", 0, ASSUMED_UNIT_WEIGHT)
    return scatter.parameter(own, "kN/m³", "normal")


def _cautions(samples: Sequence[Sample], strength: Strength, supported: str | None, predictive: bool) -> list[str]:
    first, notes = next(iter(strength.parameters.values())), []
    if first.sd is None:
        notes.append(
            f"{first.samples} sample(s) are too few to give a usable spread or correlation, so the layer has only the "
            "means: give them a scatter from experience before you ask for a probability"
        )
    elif predictive:
        notes.append(
            f"each strength's sd and CoV are {scatter.widening(first.samples):.2f} times those measured, to allow for "
            f"having {first.samples} samples; the intervals are of the measured values"
        )
    elif first.samples < FEW_SAMPLES:
        remedy = "--predictive folds that in" if first.samples >= scatter.LEAST_TO_WIDEN else "test more"
        notes.append(f"with {first.samples} samples the scatter is itself uncertain: {remedy}")
    for key, found in strength.parameters.items():
        if (found.cov or 0) > WILD_COV * (scatter.widening(found.samples) if predictive else 1):
            notes.append(f"{key} has a CoV of {found.cov:.1f}: look for an outlier, or for a value in another unit")
    angles = [values.get("friction_angle") for _, values in strength.rows]
    if 0 in angles or ("friction_angle" in strength.parameters and not strength.parameters["friction_angle"].mean):
        notes.append("where strength does not rise with stress, the friction angle is held at zero: check those tests")
    if supported == "power_law" and "m" not in strength.parameters:
        notes.append(
            "the stages curve, so a straight envelope overrates the strength at low stress: see --envelope power-law"
        )
    if not strength.rows and all(len(sample.stages) == 1 for sample in samples):
        notes.append(
            "each row was taken as a sample of its own: if rows are stages of one sample, name it in a sample column"
        )
    if len(strata := Counter(sample.stratum for sample in samples if sample.stratum)) > 1:
        commonest = "; ".join(f"{count} from '{stratum[:60]}'" for stratum, count in strata.most_common(3))
        notes.append(
            f"the samples come from {len(strata)} logged strata ({commonest}; --out lists all): "
            "to fit one, select by --stratum, --borehole or --depth"
        )
    if samples[0].test == DENSITY:
        notes.append("these tests give no strength: add it to the layer")
    return notes
