"""Files as people save them give the clean file's result, or a message that names the cause."""

import tomllib

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import CIRCLE

from tunnelrisk import studies

HEADER = "sample,sigma_n (kPa),tau (kPa),density (Mg/m3)\n"
BODY = "Süd,50,41.2,1.98\nSüd,1200,841.5,1.99\nB,50,44.8,2.04\nB,1200,792.3,2.03\nC,50,38.7,1.91\nC,1200,870.6,1.92\n"
CLEAN = HEADER + BODY
ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "gb18030"]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved é") / "my tests.csv"

    def call(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return studies.fit(path, **options)

    return call


def european(text):
    return text.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "saved",
    [
        *(CLEAN.encode(encoding) for encoding in ENCODINGS),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        european(CLEAN),
        european(CLEAN).replace("1200", "1.200"),
        european(CLEAN).replace("1200", "1\u202f200"),
        CLEAN.replace("1200", '"1,200"'),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " "),
        "Shear box tests, site 4\n\n"
        + CLEAN.replace("\nB,50", "\n,,,\n\nB,50")
        + "Mean,625,438,1.98\nChecked by the lab\n",
        "SAMPLE , σₙ′ ,Peak Shear Stress,Bulk Density\n,[kN/m²],kPa,g/cm³\n" + BODY,
        "Sample No.,Normal stress / MPa,tau_kPa,rho (t/m3)\n" + BODY.replace(",50,", ",0.05,").replace("1200", "1.2"),
        HEADER + BODY.replace("Süd,1200", ",1200").replace("B,1200", "b ,1200"),
        CLEAN + HEADER + "D,100,,\n",
        ("试样,法向应力(kPa),剪应力(kPa),密度(g/cm3)\n" + BODY).encode("gb18030"),
    ],
    ids=lambda _: "",
)
def test_a_table_reads_the_same_however_it_is_saved(read, saved):
    assert read(saved).toml == read(CLEAN).toml


def test_a_workbook_reads_the_same_and_asks_which_sheet(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    for name in ("north", "south"):
        sheet = book.create_sheet(name)
        for line in ["Results", "", *CLEAN.splitlines()]:
            sheet.append([None, *(float(cell) if cell[:1].isdigit() else cell for cell in line.split(","))])
    book.save(tmp_path / "lab.xlsx")
    assert studies.fit(tmp_path / "lab.xlsx", sheet="North").toml == read(CLEAN).toml
    with pytest.raises(studies.InputError, match="north, south"):
        studies.fit(tmp_path / "lab.xlsx")


@pytest.mark.parametrize(
    ("saved", "cause"),
    [
        ('sigma_n,tau\n"1,200",800\n50,40\n', "thousands separator"),
        ("sigma_n;tau\n1.200;800\n50;40\n", "thousands separator"),
        ("sigma_n;tau\n100;80,5\n50;40.5\n", "another decimal mark"),
        ("sigma_n,tau\n100,80,5\n50,40,5\n", "decimal commas"),
        ("c phi depth\n5 30 2\n31 3\n", "cannot be placed"),
        (CLEAN.replace("41.2", "4l.2"), "line 2, tau"),
        (CLEAN.replace("tau (kPa)", "tau (kN)"), "not a known unit"),
        (CLEAN.replace("n (kPa)", "n (MPa)").replace("tau (kPa)", "tau"), "states no unit"),
        (CLEAN + HEADER.replace("kPa", "MPa"), "second table"),
        (CLEAN.replace("density (Mg/m3)", "shear stress"), "same quantity"),
        (CLEAN.replace("Süd,50", '"Süd,50').replace("B,50", 'B",50'), "quote"),
        (CLEAN.encode().replace(b"B,50", b"\xe9,50"), "mixes UTF-8"),
        ("c,phi\n5,0.52\n7,0.6\n", "radians"),
        ("sigma_1,sigma_3\n50,200\n", "not above"),
        (BODY, "known headings"),
        (b"PK\x03\x04broken", "xlsx"),
        ("c,phi\n" + "5,30\n" * 200_001, "limit of 200,000"),
    ],
    ids=lambda _: "",
)
def test_what_is_ambiguous_is_refused_with_its_cause(read, saved, cause):
    with pytest.raises(studies.InputError, match=r"my tests\.csv") as refusal:
        read(saved)
    assert cause in str(refusal.value)


CELLS = st.sampled_from(
    [
        "",
        "0",
        "1",
        "50",
        "100",
        "41.2",
        "3,5",
        "1.200",
        "-4",
        "1e9",
        "1e999",
        "nan",
        "x",
        "kPa",
        "5 MPa",
        '"',
        "#",
        "mean",
        "٣",
    ]
)
HEADERS = st.sampled_from(["sigma_n,tau", "c;phi;sample", "s3\ts1\tu", "sample,s3,q,sigma2", "su", "c phi gamma"])


@settings(max_examples=400)
@given(HEADERS, st.lists(st.lists(CELLS, min_size=1, max_size=4), max_size=9), st.sampled_from(",;\t "), st.booleans())
def test_any_table_is_fitted_or_refused(read, header, rows, delimiter, matching):
    own = next((mark for mark in ",;\t " if mark in header), ",")
    try:
        result = read("\n".join([header, *((own if matching else delimiter).join(row) for row in rows)]))
    except studies.InputError as refusal:
        assert "my tests.csv" in str(refusal)
    else:
        assert tomllib.loads(result.summary())["layers"] and result.to_json()


@settings(max_examples=200)
@given(st.sampled_from([b"", b'"GROUP","SHBG"\n"HEADING","SHBG_PHI"\n', CLEAN.encode()]), st.binary(max_size=60))
def test_any_bytes_are_fitted_or_refused(read, start, rest):
    try:
        assert read(start + rest).samples
    except studies.InputError as refusal:
        assert "my tests.csv" in str(refusal)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("name", ["argile à silex", "Löß, schluffig", "formação", "粉质黏土"])
def test_a_study_reads_the_same_in_any_encoding(tmp_path, encoding, name):
    text = CIRCLE.replace("soil", name).replace("\n", "\r\n")
    (tmp_path / "s.toml").write_bytes(text.encode("gb18030" if encoding == "cp1252" and name[0] == "粉" else encoding))
    assert repr(studies.load(tmp_path / "s.toml").inputs) == repr(studies.load(tomllib.loads(text)).inputs)


def test_a_study_may_use_the_usual_spellings(tmp_path):
    text = (
        CIRCLE.replace("friction_angle =", "φ' =").replace("unit_weight", "Unit Weight").replace("[tunnel]", "[Tunnel]")
    )
    text = text.replace('"soil.friction_angle"', '" Soil.phi "').replace('"circle"', '" Circle"').replace("cov", "CoV")
    (tmp_path / "s.toml").write_text(text, encoding="utf-8")
    assert repr(studies.load(tmp_path / "s.toml").inputs) == repr(studies.load(tomllib.loads(CIRCLE)).inputs)


@pytest.mark.parametrize(
    ("key", "value", "hint"),
    [
        ("soil.cohesion.cov", 20, "write 0.2"),
        ("soil.friction_angle.mean", 0.52, "radians"),
        ("soil.unit_weight", 1900, "kg/m³"),
        ("soil.unit_weight", 1.9, "Mg/m³"),
        ("loads.support", 80_000, "not Pa"),
        ("loads.support", 0.08, "MPa"),
        ("tunnel.diameter", 9500, "metres"),
    ],
)
def test_a_likely_slip_gets_an_error_or_a_warning(key, value, hint):
    try:
        messages = studies.load(tomllib.loads(CIRCLE), {key: value}).warnings
    except studies.InputError as refusal:
        messages = [str(refusal)]
    assert any(hint in message and key.split(".")[1] in message for message in messages)


@pytest.mark.parametrize(
    "changes",
    [
        {"layers": [{"thickness": 1, "unit_weight": 18, "undrained_strength": 9}] * 101},
        {"variables": {f"x{i}": 1 for i in range(1001)}},
        {"checks.roof": {"mechanism": "face", "blocks": 101}},
    ],
)
def test_a_study_past_a_limit_is_refused(changes):
    with pytest.raises(studies.InputError, match=r"limit of|less than or equal to 100"):
        studies.load(tomllib.loads(CIRCLE), changes)


def test_a_file_or_a_sweep_past_its_limit_is_refused(tmp_path):
    (tmp_path / "s.toml").write_text(CIRCLE + "#" * 2**21)
    with pytest.raises(studies.InputError, match="limit of 2 MB"):
        studies.load(tmp_path / "s.toml")
    with pytest.raises(studies.InputError, match="1 to 10,000"):
        studies.sweep(tomllib.loads(CIRCLE), {"tunnel.cover": range(1, 200), "tunnel.diameter": range(1, 200)})


JUNK = st.recursive(
    st.booleans() | st.integers() | st.floats() | st.sampled_from(["", "normal", "beta", "roof", "face", "soil.m"]),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["mean", "sd", "distribution", "lower", "mechanism"]), inner)
    ),
    max_leaves=4,
)
KEYS = (
    "format title tunnel tunnel.cover tunnel.shape layers soil.name soil.cohesion soil.cohesion.mean soil.cohesion.cov"
)
KEYS += " soil.cohesion.upper soil.cohesion.distribution"
KEYS += " correlations correlations.1.between water.depth checks checks.roof analysis.seed"


@settings(max_examples=400)
@given(st.dictionaries(st.sampled_from(KEYS.split()), JUNK, min_size=1, max_size=2))
def test_any_study_is_loaded_or_refused(changes):
    try:
        assert studies.load(tomllib.loads(CIRCLE), changes).inputs.means
    except studies.InputError as refusal:
        assert str(refusal).startswith("study: ")
