from datetime import date

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile

from common.errors import Refused
from lots.history_plan import plan_history
from lots.models import EnduranceTest, Lot
from lots.services.history import import_history
from tests.bench import failures
from tests.lots.reader.writers import WRITERS

SHEET = """Endurance tests 2021
Típus;Tétel;Kezdet;Befejezés;Darabszám;Óra;0,5 % felett;2 % felett;4 % felett;Teljes;Alkatrészóra
MF;007;01.02.2021;15.03.2021;200;1.000;6;4;3;2;200000
MF;008;03.05.2021;25.06.2021;100;1000;1;;;;100000
Összesen;;;;300;;7;4;3;2;300000
"""


def bring_in(bench, content=SHEET, approve=False, actor=None, **options):
    content = content.encode("cp1250") if isinstance(content, str) else content
    return import_history(
        actor=actor or bench.engineer, name="old.csv", content=content, options=options, approve=approve
    )


@pytest.fixture(autouse=True)
def known_type(bench):
    return bench.specification(name="MF")


def test_a_summary_sheet_becomes_approved_tests_once(bench):
    bring_in(bench, approve=True, counts="band")
    assert bring_in(bench, counts="band").new == []
    first, second = EnduranceTest.objects.order_by("pk")
    assert (first.lot.number, first.finished_on, first.hours, first.approved) == ("007", date(2021, 3, 15), 1000, True)
    assert (failures(first), failures(second)) == ([15, 9, 5, 2], [1, 0, 0, 0])


def test_how_the_failures_are_counted_is_asked(bench):
    with pytest.raises(Refused, match="by band or cumulatively"):
        bring_in(bench)
    assert bring_in(bench, counts="cumulative").tests[0].failures["0.5%"] == 6


def test_a_date_that_could_be_day_first_or_month_first_is_asked_about(bench):
    sheet = "Type,Lot,Date,Specimens,Hours,0.5%,2%,4%,Total\nMF,A,03/04/2021,10,1000,0,0,0,0\n"
    with pytest.raises(Refused, match="Cell C2: “03/04/2021” can be read as more than one date"):
        bring_in(bench, sheet)
    assert bring_in(bench, sheet, dates="month").tests[0].finished_on == date(2021, 3, 4)


@pytest.mark.parametrize("write", WRITERS)
def test_dates_come_as_cells_and_as_serials(bench, write):
    header = ["Type", "Lot", "Start", "End", "Specimens", "Hours", (0.005, "0.0%"), "2%", "4%", "Total failures"]
    (test,) = bring_in(bench, write(S=[header, ["MF", 2101, date(2021, 1, 4), 44259, 10, 1000, 1, 0, 0, 0]])).tests
    assert (test.lot.number, test.started_on, test.finished_on) == ("2101", date(2021, 1, 4), date(2021, 3, 4))


def test_every_faulty_row_is_named_and_nothing_is_stored(bench):
    rows = [
        "XX;1;;2021-03-01;10;1000;0;0;0;0",
        "MF;2;;2021-03-01;10;1000;11;0;0;0",
        "MF;3;;soon;1O;1000;0;0;0;0",
        "MF;4;;2999-01-01;1;1;0;0;0;0",
    ]
    content = (SHEET + "\n".join(rows)).encode()
    problems = "\n".join(plan_history(content, {"counts": "band"}).problems)
    for text in ("Row 6: The type “XX”", "Row 7: At 1000: 11 failures", "D8: “soon”", "E8: “1O”", "Row 9: This date"):
        assert text in problems
    with pytest.raises(Refused):
        bring_in(bench, content, counts="band")
    assert not Lot.objects.exists()


def test_a_technician_imports_but_does_not_approve(bench):
    with pytest.raises(PermissionDenied):
        bring_in(bench, approve=True, actor=bench.technician, counts="band")
    assert not Lot.objects.exists()
    assert len(bring_in(bench, actor=bench.technician, counts="band").new) == 2


def test_the_api_creates_unknown_types_from_a_preset(api):
    def send(**options):
        file = SimpleUploadedFile("old.csv", SHEET.replace("MF", "New").encode())
        return api.post(
            "/api/v1/uploads/history/",
            {"file": file, "counts": "band", "preset": "resistor", **options},
            format="multipart",
        ).json()

    assert (send(dry_run=True)["stored"], Lot.objects.count()) == (False, 0)
    assert (send()["stored"], Lot.objects.filter(component_type__name="New").count()) == (True, 2)


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [
        ("Cycles", "1000", "hours or in cycles"),
        ("Duration", "1000 cycles", "hours or in cycles"),
        ("Hours;Load [W]", "1000;0.25", "The load is in W"),
    ],
)
def test_a_unit_other_than_the_specifications_is_refused(bench, header, cells, cause):
    with pytest.raises(Refused, match=cause):
        bring_in(bench, f"Type;Lot;End;n;{header};0.5%;2%;4%;Total\nMF;1;2021-04-15;200;{cells};0;0;0;0")
