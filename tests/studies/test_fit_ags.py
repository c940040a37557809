"""AGS4 headings and codes, read by their meanings in the format's dictionary."""

import csv
import math
from importlib.resources import files

import pytest
from test_fit import fit, means, said

from tunnelrisk import studies
from tunnelrisk.studies._lab import conditions
from tunnelrisk.studies._lab.ags import reader as ags

UNITS = {"TOP": "m", "BASE": "m", "DPTH": "m", "PHI": "deg", "RPHI": "deg", "BDEN": "Mg/m3"}
TAN_30 = math.tan(math.radians(30))


def group(name, headings, *rows):
    """A heading without an underscore is the group's own."""
    headings = [each if "_" in each else f"{name}_{each}" for each in headings.split()]
    units = [UNITS.get(each.split("_")[1], "kPa") for each in headings]
    lines = [("GROUP", name), ("HEADING", *headings), ("UNIT", *units), *(("DATA", *row) for row in rows)]
    return "".join(",".join(f'"{cell}"' for cell in line) + "\n" for line in lines) + "\n"


def lab(name, headings, *rows):
    """Rows that start with the sample's depth and the specimen's reference."""
    return group(name, f"LOCA_ID SAMP_TOP SPEC_REF {headings}", *(("BH1", *row) for row in rows))


@pytest.fixture(scope="module")
def dictionary():
    text = (files("python_ags4") / "Standard_dictionary_v4_1_1.ags").read_text(encoding="latin-1")
    return [row for row in csv.reader(text.splitlines()) if row[:1] == ["DATA"]]


def test_each_triaxial_code_means_what_the_dictionary_says(dictionary):
    codes = {row[2]: row[3].lower() for row in dictionary if row[1] == "TREG_TYPE"}
    assert len(codes) > 10
    for code, words in codes.items():
        expected = ("undrained" not in words, "unconsolidated" not in words, "anisotrop" in words, "extension" in words)
        assert conditions.shearing(code) == conditions.shearing(words) == conditions.Shearing(*expected)


def test_each_heading_that_is_read_is_in_the_dictionary(dictionary):
    known = {row[3] for row in dictionary if row[1] == "HEADING"}
    assert {heading for measures in ags.MEASURES.values() for heading in measures} <= known


@pytest.mark.parametrize(
    ("kind", "headings", "stage"),
    [
        ("CADC", "CONP CVP CRP", lambda s: (1.4 * s, 2 * s, s)),
        ("CK0D", "CONP CELL BACK", lambda s: (2 * s, s + 300, 300)),
        ("CD", "CONP CVP CELL PWPI", lambda s: (1.4 * s, 2 * s, s + 200, 200)),
        ("CIDC", "CONP CELL PWPF", lambda s: (s, s + 300, 0)),
        ("CD", "CONP CELL PWPF", lambda s: (1.5 * s, s + 300, 300)),
        ("CAUC", "CONP CRP CELL PWPF", lambda s: (3 * s, 2 * s, 2 * s + 300, s + 300)),
        ("CUM", "CONP PWPI PWPF", lambda s: (2 * s, 300, s + 300)),
        ("", "DRN CONP CELL PWPF", lambda s: ("Undrained", 2 * s, 2 * s + 300, s + 300)),
        ("UUP", "CELL PWPF MEMB MEAN", lambda s: (s + 90, 90, 4, 999)),
    ],
)
def test_the_radial_stress_at_failure_is_found_from_any_headings_that_give_it(tmp_path, kind, headings, stage):
    stages = [(2, 1, 2 * s, *stage(s)) for s in (50, 100, 200)]
    result = fit(tmp_path, lab("TREG", "TYPE", (2, 1, kind)) + lab("TRET", f"DEVF {headings}", *stages))
    assert (means(result)["cohesion"], means(result)["friction_angle"]) == pytest.approx((0, 30))


@pytest.mark.parametrize(
    ("general", "stage", "why"),
    [
        (("CAUE", ""), (100, 400, 340, 40), "extension"),
        (("CK0UE", ""), (100, 400, 340, 40), "extension"),
        (("X1", ""), (100, 400, 340, 40), "extension"),
        (("CU", ""), (100, 400, 340, -40), "extension"),
        (("CU", "Rejected"), (100, 400, 340, 40), "Rejected"),
    ],
)
def test_a_test_of_another_thing_is_left_out_by_name(tmp_path, general, stage, why):
    text = group("ABBR", "HDNG CODE DESC", ("TREG_TYPE", "X1", "Undrained triaxial extension"))
    text += lab("TREG", "TYPE TEST_STAT COH PHI", (2, 1, "CU", "", 0, 30), (2, 2, *general, 9, 41))
    result = fit(tmp_path, text + lab("TRET", "CONP CELL PWPF DEVF", (2, 2, *stage)))
    assert means(result)["friction_angle"] == 30 and said(result, why) and not result.to_dict()["stages"]


@pytest.mark.parametrize(
    ("kind", "pore", "why"), [("CADC", "", "anisotropically"), ("CU", 40, "back pressure"), ("CU", "", "effective")]
)
def test_stages_whose_effective_stress_is_open_are_refused_by_name(tmp_path, kind, pore, why):
    stages = lab("TRET", "CONP CELL PWPF DEVF", (2, 1, 100, 400, pore, 120), (2, 1, 300, 600, pore, 520))
    with pytest.raises(studies.InputError, match=why):
        fit(tmp_path, lab("TREG", "TYPE", (2, 1, kind)) + stages)


def test_each_specimen_of_a_sample_keeps_its_own_type(tmp_path):
    general = lab("TREG", "TYPE", (2, "a", "CIUC"), (2, "b", "CIDC"))
    stages = [(2, "a", 100, 400, 350, 100), (2, "b", 200, 500, "", 400), (2, "c", 400, 700, 500, 999)]
    result = fit(tmp_path, general + lab("TRET", "CONP CELL PWPF DEVF", *stages))
    assert means(result)["friction_angle"] == pytest.approx(30) and said(result, "SPEC_REF does not say")


def test_peak_and_residual_stages_each_take_their_own_normal_stress(tmp_path):
    stages = [(2, 1, s, 1.2 * s * TAN_30, 1.2 * s, 0.3 * s, 1.5 * s) for s in (50, 100, 200)]
    text = lab("SHBT", "NORM PEAK PVST RES RVST", *stages)
    peak, residual = fit(tmp_path, text), fit(tmp_path, text, condition="residual")
    assert means(peak)["friction_angle"] == pytest.approx(30) and said(peak, "1 shear-box (residual)")
    assert means(residual)["friction_angle"] == pytest.approx(math.degrees(math.atan(0.2)))


@pytest.mark.parametrize(
    ("headings", "intact", "remoulded"),
    [
        ("COND", "UNDISTURBED", "REMOULDED"),
        ("COND", "", "Remolded"),
        ("COND", "U", "Recompacted"),
        ("COND", "C1", "C2"),
        ("SPEC_PREP", "Trimmed, not remoulded", "Reconstituted at natural water content"),
        ("REM", "Remoulded strength 20 kPa", "Remoulded specimen"),
        ("SAMP_TYPE", "UT", "B"),
    ],
)
def test_remoulded_specimens_are_never_mixed_with_intact_ones(tmp_path, headings, intact, remoulded):
    text = group("ABBR", "HDNG CODE DESC", ("SHBG_COND", "C1", "Undisturbed"), ("SHBG_COND", "C2", "Remoulded"))
    text += lab(
        "SHBG", f"{headings} PCOH PHI", (2, 1, intact, 12, 36), (2, 2, remoulded, 2, 28), (4, 1, remoulded, 0, 26)
    )
    default, asked = fit(tmp_path, text), fit(tmp_path, text, condition="Remolded")
    assert means(default)["friction_angle"] == 36 and said(default, "2 shear-box (remoulded)")
    assert (means(asked)["friction_angle"], asked.condition) == (27, "remoulded")
    with pytest.raises(studies.InputError, match=r"no residual results.*--condition"):
        fit(tmp_path, text, condition="residual")


def test_undrained_strengths_keep_their_conditions_and_depths(tmp_path):
    specimens = [
        (2, 1, 2.05, "UU", ""),
        (2, 2, 2.25, "UU", ""),
        (2, 3, 2.25, "UU", "REMOULDED"),
        (2, 4, 2.25, "CU", ""),
    ]
    strengths = [(*row[:3], su) for row, su in zip(specimens, (60, 80, 20, 150), strict=True)]
    result = fit(tmp_path, lab("TRIG", "SPEC_DPTH TYPE COND", *specimens) + lab("TRIT", "SPEC_DPTH CU", *strengths))
    assert (result.samples, means(result)["undrained_strength"]) == (2, 70) and said(result, "(consolidated)")


@pytest.mark.parametrize(("spacing", "samples"), [(0.1, 1), (2, 3)])
def test_specimens_make_one_envelope_only_within_a_tubes_length(tmp_path, spacing, samples):
    stages = [(2, n, 2 + n * spacing, 100 * n, 100 * n * TAN_30) for n in (1, 2, 3)]
    assert fit(tmp_path, lab("SHBT", "SPEC_DPTH NORM PEAK", *stages)).samples == samples


def test_ring_shear_peaks_and_recompacted_densities_are_kept_apart(tmp_path):
    text = lab("SHBG", "TYPE PCOH PHI RPHI", (2, 1, "SMALL SBOX", 5, 27, 14), (4, 1, "SMALL RSHEAR", 0, 16, 10))
    text += lab("LDEN", "COND BDEN", (2, 1, "UNDISTURBED", 1.8), (2, 2, "RECOMPACTED", 2.2))
    assert means(fit(tmp_path, text)) == pytest.approx({"unit_weight": 17.658, "cohesion": 5, "friction_angle": 27})
    assert means(fit(tmp_path, text, condition="residual"))["friction_angle"] == 12


@pytest.mark.parametrize(("angle", "warning"), [(30.5, None), (34, "above"), (26, "below")])
def test_a_laboratorys_line_is_checked_against_its_stages(tmp_path, angle, warning):
    stages = lab("SHBT", "NORM PEAK", *((2, 1, s, s * TAN_30) for s in (50, 100, 200)))
    found = [
        text
        for text in fit(tmp_path, lab("SHBG", "PCOH PHI", (2, 1, 0, angle)) + stages).warnings
        if "disagree" in text
    ]
    assert [warning in text for text in found] == [True] * bool(warning)


def test_a_blank_cohesion_is_zero_and_a_description_may_span_lines(tmp_path):
    text = group("GEOL", "LOCA_ID TOP BASE DESC", ("BH1", 0, 9, 'Dense, grey,\n\nfine SAND, 2"" bands.\nDATA lost.'))
    result = fit(tmp_path, text + lab("TREG", "COH PHI", (2, 1, "", 33), (4, 1, 6, 35)), stratum="sand")
    assert (means(result)["cohesion"], means(result)["friction_angle"]) == (3, 34) and said(result, "blank c′")


def test_strength_tests_that_are_not_read_are_named(tmp_path):
    text = lab("RUCS", "UCS", (20, 1, 31)) + lab("LVAN", "VNPK", (3, 1, 40)) + lab("RTRX", "SIG1", (21, 1, 90))
    text += group("DICT", "TYPE GRP DESC", ("GROUP", "RTRX", "Rock triaxial tests"))
    result = fit(tmp_path, text + lab("TRIT", "CU", (2, 1, 50)))
    assert all(said(result, name) for name in ("RUCS", "laboratory vane", "Rock triaxial"))
    with pytest.raises(studies.InputError, match="RUCS"):
        fit(tmp_path, text)


def test_a_stratum_is_chosen_by_its_principal_soil_or_a_code_and_listed(tmp_path):
    log = [("BH1", 0, 5, "Stiff sandy CLAY. Sand is fine.", "TS"), ("BH1", 5, 9, "Dense clayey SAND", "LC")]
    text = group("GEOL", "LOCA_ID TOP BASE DESC GEOL", *log) + group(
        "ABBR", "HDNG CODE DESC", ("GEOL_GEOL", "TS", "Thanet Sand")
    )
    text += lab("TREG", "COH PHI", (2, 1, 20, 24), (7, 1, 0, 36))
    found = {name: fit(tmp_path, text, stratum=name) for name in ("sand", "clay", "lc", "thanet sand")}
    assert [means(result)["friction_angle"] for result in found.values()] == [36, 24, 36, 24]
    assert said(found["sand"], "matched these samples: 1 'LC, Dense clayey SAND'")
