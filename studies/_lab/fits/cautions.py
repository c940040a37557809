"""What an engineer should know before using a fitted layer."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from tunnelrisk.mechanisms import Envelope

from ..samples import DENSITY, UNDRAINED, Sample, counted, listed
from . import envelopes, scatter, trend
from .envelopes import Fitted, Stages
from .layer import Strength

FEW_SAMPLES = 30
WILD_COV = 1.5
UNLIKE = 2.0  # the ratio of two strengths of one sample
WILD_MISFIT = 0.3  # of the stages' mean strength
DISAGREEMENT, ROUNDING = 0.05, 2.0  # of the stages' mean strength, and in kPa: more than rounding c′ and φ′ explains


def of_samples(samples: Sequence[Sample], merged_by: str, stratum: str | None) -> Iterator[str]:
    """How the rows became these samples, and what they have not got in common."""
    if merged := [sample for sample in samples if sample.rows > 1]:
        how = "as stages" if merged[0].stages else "and averaged"
        rows = sum(sample.rows for sample in merged)
        yield f"{rows} rows were merged into {len(merged)} sample(s) by {merged_by}, {how}"
    if unlike := [s.name for s in merged if (su := s.undrained_strengths) and max(su) > UNLIKE * min(su)]:
        yield (
            f"{len(unlike)} sample(s) ({listed(unlike, 3)}) average strengths that differ more than twofold: if some "
            "are remoulded, or of other samples, mark them in a condition or sample column"
        )
    remarks: dict[str, list[str]] = {}
    for sample in samples:
        for remark in dict.fromkeys(sample.remarks):
            remarks.setdefault(remark, []).append(sample.name)
    yield from (f"in {len(names)} sample(s) ({listed(names, 3)}), {remark}" for remark, names in remarks.items())
    methods = [sample.method for sample in samples if sample.method]
    if len({method.casefold() for method in methods}) > 1:
        yield f"several types of test were fitted together ({counted(methods)}): remove any that do not belong"
    logged = [str(sample.stratum) for sample in samples if str(sample.stratum)]
    if stratum:
        yield f"--stratum {stratum} matched these samples: {counted(logged)}"
    elif len(set(logged)) > 1:
        yield (
            f"the samples come from {len(set(logged))} logged strata ({counted(logged, 3)}): "
            "to fit one, select by --stratum, --borehole or --depth"
        )
    if samples[0].test == DENSITY:
        yield "these tests give no strength: add it to the layer"


def of_envelopes(
    samples: Sequence[Sample], strength: Strength, fits: Mapping[str, Fitted], supported: str | None
) -> Iterator[str]:
    angles = [values.get("friction_angle") for _, values in strength.rows]
    if 0 in angles or ("friction_angle" in strength.parameters and not strength.parameters["friction_angle"].mean):
        yield "where strength does not rise with stress, the friction angle is held at zero: check those tests"
    if supported == "power_law" and "m" not in strength.parameters:
        yield "the stages curve, so a straight envelope overrates the strength at low stress: see --envelope power-law"
    if not strength.rows and all(len(sample.stages) == 1 for sample in samples):
        yield "each row was taken as a sample of its own: if rows are stages of one sample, name it in a sample column"
    if supported and fits[supported].error > WILD_MISFIT * Stages.of(samples).y.mean():
        yield "the stages lie far from any one envelope: check that they are of one soil, and that each is a peak"
    gaps = sorted(((_gap(sample), sample.name) for sample in samples), key=lambda found: -abs(found[0]))
    if apart := [f"{name}: {abs(gap):.0%} {'above' if gap > 0 else 'below'}" for gap, name in gaps if gap]:
        yield (
            f"the laboratory's c′ and φ′ disagree with its own stages in {len(apart)} sample(s) "
            f"({listed(apart, 5, '; ')} them): query them, or fit the stages with --refit"
        )


def _gap(sample: Sample) -> float:
    """How far the laboratory's line lies above the best through the stages, as a share of them; 0 if they agree."""
    if not (sample.reported and sample.stages):
        return 0.0
    stages = Stages.of([sample])
    own = envelopes.line(stages)
    measured = stages.predicted(Envelope.mohr_coulomb(*own)) if own else stages.y
    gap = stages.predicted(Envelope.mohr_coulomb(*np.mean(sample.reported, axis=0))) - measured
    size, scale = math.sqrt(np.mean(gap**2)), max(float(stages.y.mean()), ROUNDING)
    return math.copysign(size / scale, gap.mean()) if size > max(DISAGREEMENT * scale, ROUNDING) else 0.0


def of_scatter(samples: Sequence[Sample], strength: Strength, predictive: bool) -> Iterator[str]:
    """`strength` is as measured, before any widening."""
    first, line = strength.scattered, strength.top is not None
    if first.sd is None:
        yield (
            f"{first.samples} sample(s) are too few to give a usable spread or correlation, so the layer has only the "
            "means: give them a scatter from experience before you ask for a probability"
        )
    elif predictive:
        widened = (f"{key} {(p.predictive().sd or 0) / p.sd:.3g}" for key, p in strength.parameters.items() if p.sd)
        yield (
            f"to allow for having {first.samples} samples, each sd and CoV is larger than measured (by a factor of: "
            f"{listed(widened) or 'none, as nothing scatters'}); the intervals are of the measured values"
        )
    elif first.samples < FEW_SAMPLES:
        remedy = "--predictive folds that in" if first.samples >= scatter.LEAST_TO_WIDEN + line else "test more"
        yield f"with {first.samples} samples the scatter is itself uncertain: {remedy}"
    for key, found in strength.parameters.items():
        if (found.cov or 0) > WILD_COV:
            yield f"{key} has a CoV of {found.cov:.1f}: look for an outlier, or for a value in another unit"
    if samples[0].test == UNDRAINED and not line:
        yield from trend.caution(samples)
