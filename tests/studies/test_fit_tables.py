"""Which of a table's rows and columns are fitted, and what is said about it."""

import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from test_fit import fit, means, said

from tunnelrisk import studies
from tunnelrisk.studies._lab.samples import Lab
from tunnelrisk.studies._lab.strata import Stratum, matches
from tunnelrisk.studies._lab.tables import curves
from tunnelrisk.studies._lab.tables.columns import column


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tables")


def table(header, rows):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("description", "taken", "passed_over"),
    [
        ("Stiff red sandy CLAY. Sand is fine.", "clay|sandy clay|stiff", "sand|fine"),
        ("Soft gravelly CLAY Gravel is fine to coarse", "clay", "gravel"),
        ("Soft brown sandy SILT Occasional bands of fine sand", "silt", "sand"),
        ("Firm brown with grey mottling sandy CLAY with lenses of SAND", "clay", "sand"),
        ("stiff brown clay with pockets of silty sand", "clay", "sand|silty sand"),
        ("Stiff clay with some SAND", "clay", "sand"),
        ("STIFF CLAY WITH SAND PARTINGS", "clay", "sand"),
        ("Dense SAND and GRAVEL", "sand|gravel|sand and gravel", "clay"),
        ("Dense flint gravel, sand matrix", "gravel", "sand"),
        ("Dense silty SAND (LONDON CLAY FORMATION)", "sand|london clay", "clay"),
        ("THANET SAND: Stiff CLAY", "clay|thanet sand", "sand"),
        ("MADE GROUND: Loose GRAVEL of sandstone and brick", "gravel|made ground", "sandstone|sand"),
        ("Weak SANDSTONE recovered as SAND", "sandstone", "sand"),
        ("Weak MUDSTONE with thin beds of LIMESTONE. Mercia Mudstone", "mudstone|mercia", "limestone"),
        ("Sandy CLAY: low plasticity, fine sand", "clay", "sand"),
        ("Poorly graded sand with silt (SP-SM)", "sand|SP-SM", "silt"),
        ("Stiff CLAY, sand-sized shells", "clay", "sand"),
        ("Firm grey ALLUVIUM, sand lenses", "alluvium", "sand"),
        ("Stiff sandy TILL. Gravel of sandstone.", "till", "gravel|sandstone"),
        ("Firm CLAY", "clay", "boulder clay"),
        ("Stiff Boulder Clay", "clay|boulder clay", "boulders"),
        ("dense clay-rich sand", "sand", "clay"),
        ("Upper Sands", "sand|upper", "lower"),
        ("粉质黏土夹粉砂", "黏土|粉质黏土", "粉砂|砂"),
    ],
)
def test_a_stratum_is_its_principal_soil_or_rock(description, taken, passed_over):
    names = f"{taken}|{passed_over}".split("|")
    assert [name for name in names if matches(Stratum(description=description), name)] == taken.split("|")


@pytest.mark.parametrize(
    ("heading", "meaning"),
    [
        ("Effective cohesion, c' [kPa]", "cohesion intact kPa"),
        ("Angle of shearing resistance (φ′) (deg)", "friction intact deg"),
        ("Undrained Shear Strength cu (kN/m²)", "undrained intact kN/m2"),
        ("Shear strength (su), kPa", "undrained intact kPa"),
        ("Normal stress σn (kPa)", "normal intact kPa"),
        ("Deviator stress at failure (σ1-σ3)f (kPa)", "deviator intact kPa"),
        ("黏聚力 Cohesion c（kPa）", "cohesion intact kPa"),
        ("有效内摩擦角φ'/°", "friction intact °"),
        ("天然密度ρ(g/cm³)", "weight intact g/cm3"),
        ("su (kPa, remolded)", "undrained remoulded kPa"),
        ("Su_rem_kPa", "undrained remoulded kPa"),
        ("su (undisturbed) (kPa)", "undrained intact kPa"),
        ("重塑土不排水抗剪强度(kPa)", "undrained remoulded kPa"),
        ("φ'r (°)", "friction residual °"),
        ("Residual shear stress τr (kPa)", "shear residual kPa"),
        ("phi_cv (deg)", "friction critical-state deg"),
        ("φcu (°)", "friction total-stress °"),
        *((other, None) for other in ("Cc", "CF (%)", "TP", "qu (kPa)", "Density (dry) (Mg/m3)", "γ' (kN/m3)")),
    ],
)
def test_a_heading_may_hold_a_name_a_symbol_and_a_qualifier(heading, meaning):
    found = column(0, heading)
    assert (found.role and f"{found.role} {found.condition} {found.unit}") == meaning


@pytest.mark.parametrize(
    "text",
    [
        'Sample,"su,UU (kPa)",su (remoulded) (kPa)\nA,60,15\nB,80,25\n',
        "Sample,Remoulded shear strength (kPa),Undrained shear strength (kPa)\nA,15,60\nB,25,80\n",
        "Sample,Condition,su\nA,Intact,60\nA,R,15\nB,,80\nB,Remolded,25\n",
        "Sample,Test,su\nA,UU,60\nA,UU remoulded,15\nB,UU,80\nB,UU remoulded,25\n",
        "Sample,su,Fabric\nA,60,\nA,15,reconstituted\nB,80,\nB,25,reconstituted\n",
        "Sample,su\nA,60\nB,80\nRemoulded specimens\nA,15\nB,25\n",
        "Remoulded,\nSample,su\nA,15\nB,25\nUndisturbed,\nA,60\nB,80\n",
        "Remoulded and intact tests\nSample,su,su_r,Note\nA,60,15,remoulded by hand\nB,80,25,\n",
        "Sample,Intact,Remoulded\n,su,su\nA,60,15\nB,80,25\n",
        "Sample,Type,su\nA,U,60\nA,R,15\nB,UT,80\nB,B,25\n",
        "土样编号,土样状态,不排水抗剪强度cu(kPa)\n1,原状,60\n1,重塑,15\n2,原状,80\n2,重塑,25\n",
    ],
)
def test_remoulded_and_intact_results_are_never_mixed(tmp_path, text):
    intact, remoulded = fit(tmp_path, text), fit(tmp_path, text, condition="remoulded")
    assert (means(intact)["undrained_strength"], means(remoulded)["undrained_strength"]) == (70, 20)
    assert said(intact, "2 undrained (remoulded)") and said(remoulded, "remoulded results")


def test_peak_residual_and_undrained_columns_of_one_summary_stay_apart(tmp_path):
    text = "Sample,Description,c'r,φ'r,c',φ',su\nA,Residual sandy CLAY,,12,8,26,\nB,,1,14,10,28,90\nC,,,,,,110\n"
    found = [means(fit(tmp_path, text, **asked)) for asked in ({}, {"condition": "residual"}, {"test": "undrained"})]
    assert [list(each.values())[1:] for each in found] == [[9, 27], [0.5, 13], [100]]


@pytest.mark.parametrize(
    "text",
    [
        "Sample,Stage,sigma_n,tau\nA,,100,50\nA,residual,100,20\nA,,200,100\nA,residual,200,40\n",
        "Sample,sigma_n,Peak shear stress,Residual shear stress\nA,100,50,20\nA,200,100,40\n",
        "Sample,Normal stress,Peak,Residual\n,sigma_n,tau,tau\nA,100,50,20\nA,200,100,40\n",
    ],
)
def test_peak_and_residual_stages_make_two_envelopes(tmp_path, text):
    angles = [means(fit(tmp_path, text, condition=asked))["friction_angle"] for asked in (None, "residual")]
    assert np.tan(np.radians(angles)) == pytest.approx([0.5, 0.2])


def test_total_stress_results_are_not_mixed_with_effective_ones(tmp_path):
    result = fit(tmp_path, "Sample,Test type,c,phi\nA,UU,80,0\nA,CD,5,27\nB,CD,7,29\n")
    assert means(result)["friction_angle"] == 28 and said(result, "total-stress")
    for text in ("Test,sigma3,q\nUU,100,120\nUU,200,160\n", "sigma3,q,cu\n100,120,60\n200,160,80\n"):
        assert means(fit(tmp_path, text))["undrained_strength"] == 70


@given(
    st.lists(st.integers(10, 200), min_size=3, max_size=9),
    st.sampled_from(["Test", "Name", "Specimen", "Sample", "Test type", "Label"]),
    st.sampled_from(["UU", "Vane", "QT", "1"]),
)
def test_no_label_merges_rows_across_depths(folder, strengths, heading, label):
    result = fit(folder, table(f"depth,{heading},su", [(n + 1, label, su) for n, su in enumerate(strengths)]))
    assert result.samples == len(strengths) and not said(result, "merged")
    assert result.parameters["undrained_strength"].sd == pytest.approx(np.std(strengths, ddof=1))


@pytest.mark.parametrize("label", ["DS", "lab A"])
def test_a_column_of_test_types_merges_nothing_even_without_depths(tmp_path, label):
    assert fit(tmp_path, table("Test,su", [(label, su) for su in (30, 90, 60)])).samples == 3
    stages = [(label, s, k * s) for k in (0.5, 0.6, 0.7) for s in (50, 100, 200)]
    assert fit(tmp_path, table("Test,sigma_n,tau", stages)).samples == 9


def test_merging_is_said_and_a_depth_may_stand_on_a_first_row_only(tmp_path):
    result = fit(tmp_path, "Test,depth,sigma_n,tau\nT1,2.0-2.4,50,30\nT1,,100,60\nT2,5,50,35\n,,100,70\n")
    assert said(result, "4 rows were merged into 2 sample(s) by the column 'Test'")
    assert [row["depth"] for row in result.to_dict()["by_sample"]] == [2, 5]


SHAPE = (0, 0.35, 0.65, 0.9, 1, 0.93, 0.8)


def readings(cells):
    return [cells(stress, step, share) for stress in (50, 100, 200) for step, share in enumerate(SHAPE)]


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Axial strain (%),sigma3,q", readings(lambda s, n, k: (n, s + n % 2 * 0.3, 2 * s * k))),
        ("εa,sigma3,sigma1", sorted(readings(lambda s, n, k: (n, s, s + 2 * s * k)))),
        ("strain,sigma3,q", readings(lambda s, n, k: (n + s / 5, s, 2 * s * k))),
        ("Time (s),sigma3,u,q", readings(lambda s, n, k: (n, 2 * s + 300, 300 + s * n / 4, 2 * s * k))),
        ("剪切位移(mm),法向应力,剪应力", readings(lambda s, n, k: (n, s, s * k / math.sqrt(3)))),
        ("Specimen,Displacement,sigma_n,tau", readings(lambda s, n, k: ("" if n else s, n, s, s * k / math.sqrt(3)))),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_only_each_curves_peak_is_a_failure(tmp_path, header, rows):
    result = fit(tmp_path, table(header, rows))
    assert means(result)["friction_angle"] == pytest.approx(30) and said(result, "3 curve(s), and only each one's peak")


def test_curves_without_their_strains_or_stresses_are_refused(tmp_path):
    with pytest.raises(studies.InputError, match=r"line 2.*only each peak"):
        fit(tmp_path, table("sigma_n,tau", readings(lambda s, n, k: (s, s * k))))
    with pytest.raises(studies.InputError, match=r"line 3.*every reading"):
        fit(tmp_path, table("strain,sigma3,sigma1", readings(lambda s, n, k: (n, "" if n else s, s + 9 + s * k))))


def logged(rows):
    lab = Lab(Path("lab.csv"))
    spare = curves.short_of_peak(lab, [curves.Reading(line, "", *row) for line, row in enumerate(rows)])
    return [row for line, row in enumerate(rows) if line not in spare]


@given(st.integers(0, 10**6), st.integers(1, 8))
def test_failures_with_their_strains_are_not_taken_for_curves(seed, repeats):
    rng = np.random.default_rng(seed)
    rows = [(s, 2 * s * rng.lognormal(0, 0.15), rng.uniform(2, 15)) for s in (50, 100, 200) for _ in range(repeats)]
    assert logged(rows) == rows


@given(st.integers(0, 10**6), st.integers(8, 200))
def test_noisy_curves_give_their_peaks_or_without_strains_a_refusal(seed, count):
    rng, strains = np.random.default_rng(seed), np.linspace(0, 15, count)
    rows = [(s + rng.normal(0, 0.3), s * np.tanh(x) + rng.normal(0, 0.5), x) for s in (50, 100, 200) for x in strains]
    assert [row[1] for row in logged(rows)] == pytest.approx([50, 100, 200], abs=3)
    with pytest.raises(studies.InputError, match="peak"):
        logged([(*row[:2], math.nan) for row in rows])


def test_rows_in_order_of_strain_that_make_no_curve_are_refused(tmp_path):
    rows = [(n + 1, s, k * s) for s in (50, 100) for n, k in enumerate((2.1, 1.7, 2.3, 1.8, 2.1))]
    with pytest.raises(studies.InputError, match="strain at failure"):
        fit(tmp_path, table("strain,sigma3,q", rows))
    assert fit(tmp_path, table("strain at failure,sigma3,q", rows)).samples == 10


def test_an_unloading_loop_starts_no_other_curve():
    loop = [(0.3, 1), (0.55, 2), (0.8, 3), (0.9, 4), (0.6, 3), (0.3, 2), (0.6, 3), (1, 5), (0.7, 6)]
    assert logged([(s, k * s, strain) for s in (50, 100) for k, strain in loop]) == [(50, 50, 5), (100, 100, 5)]


def test_a_blank_cohesion_a_line_break_and_many_unknown_columns_lose_nothing(tmp_path):
    others = [f"x{n}" for n in range(105)]
    rows = [("A", '"Dense, grey, fine\nSAND, wet"', "", 34), ("B", "", 4, 36)]
    result = fit(tmp_path, table(",".join(["Sample,Description,c',\"φ'\n(deg)\"", *others]), rows))
    assert (means(result)["cohesion"], means(result)["friction_angle"]) == (2, 35) and said(result, "blank c′")
    assert said(result, "'x99' and 5 more")
    assert means(fit(tmp_path, "Sample,φ' (deg)\nA,34\nB,36\n"))["cohesion"] == 0
    with pytest.raises(studies.InputError, match=r"Kohäsion.*name it c"):
        fit(tmp_path, "Sample,Kohäsion (kPa),φ' (deg)\nA,5,34\n")
