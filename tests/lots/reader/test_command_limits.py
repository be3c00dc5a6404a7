"""`lotbook grade --limits` (G10 to G12)."""

import json

import pytest

from lots.reader.command import main
from tests.bench import FILES

CASES = json.loads((FILES.parent / "limits.json").read_text(encoding="utf-8"))
RATED = {"rated": {"high": {"factor": 0.01, "of": ["C", "V"]}}}
PERCENT = {"change_percent": [-1, 1]}


@pytest.fixture
def grade(capsys, tmp_path):
    def run(criteria, *flags, readings="serial,parameter,hours,value\nA,I,0,100\nA,I,1000,118\n"):
        (tmp_path / "limits.json").write_text(json.dumps(criteria))
        (tmp_path / "a.csv").write_text(readings)
        try:
            code = main([str(tmp_path / "a.csv"), "--limits", str(tmp_path / "limits.json"), *flags])
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return run


@pytest.mark.parametrize("case", CASES)
def test_the_command_grades_as_the_records_do(grade, case):
    rows = [
        f"{serial},{name},{hours},{'' if value is None else value}\n"
        for name, series in case["readings"].items()
        for serial, values in series.items()
        for hours, value in zip(case["hours"], values, strict=True)
    ]
    flags = ["--values=value"] + [f"--rating={name}={value}" for name, value in case.get("ratings", {}).items()]
    code, out, err = grade(case, "--json", *flags, readings="serial,parameter,hours,value\n" + "".join(rows))
    assert code == 0, err
    found = {name: row["failed_at"] for name, row in json.loads(out)["criteria"].items()}
    assert found == {name: row["failed_at"] for name, row in case["expect"]["criteria"].items()}


@pytest.mark.parametrize(
    ("limits", "flags", "words"),
    [
        ({"I": RATED}, ["--rating=C=470"], "ratings of the lot: V"),
        ({"I": RATED}, ["--rating=C=-1"], "above zero"),
        ({"I": RATED}, ["--rating=C=1", "--rating=C=2"], "once"),
        ({"I": PERCENT | {"atleast": 1}}, [], "limits.I.atleast is not understood"),
        ({"I": PERCENT | {"later": [{"after_hours": 5, "pluss": 1} | PERCENT]}}, [], "later.pluss"),
        ({"I": {"change_percent": 2}}, [], "holds no criteria like"),
        ({"I": PERCENT}, ["--direction=up"], "own sides"),
        ({"R": PERCENT}, [], "parameters: I"),
    ],
)
def test_a_slip_is_named(grade, limits, flags, words):
    code, out, err = grade([{"name": "drift", "limits": limits}], *flags)
    assert (code, out) == (2, "")
    assert words in err
