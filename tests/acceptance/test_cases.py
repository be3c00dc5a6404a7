"""Runs each case of every *.json in the folder that `--cases` names. Its keys tell its kind."""

import json

import pytest

from tests.acceptance import drivers


def pytest_generate_tests(metafunc):
    folder = metafunc.config.getoption("--cases")
    files = sorted(folder.glob("*.json"))
    if not files:
        raise pytest.UsageError(f"{folder} holds no *.json file of cases")
    cases = [
        pytest.param(case, folder, id=f"{path.stem}-{number}", marks=pytest.mark.django_db)
        for path in files
        for number, case in enumerate(json.loads(path.read_text(encoding="utf-8")), 1)
    ]
    metafunc.parametrize(("case", "folder"), cases)


def test_case(case, folder, request):
    if "file" in case:
        drivers.run_file(case, folder)
        return
    if "sheet" in case:
        drivers.run_sheet(case, folder, drivers.Api(request.getfixturevalue("users")["engineer"]))
        return
    kinds = {"readings": drivers.run_grading, "steps": drivers.run_steps, "calculation": drivers.run_calculation}
    kind = next((key for key in kinds if key in case), None)
    assert kind, f"No driver for a case with the keys {sorted(case)}"
    kinds[kind](case, drivers.Api(request.getfixturevalue("users")["engineer"]))
