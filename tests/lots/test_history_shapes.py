"""The shapes that summary sheets come in: each is read right or asked about."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from lots.history_plan import plan_history
from lots.models import EnduranceTest
from lots.services.history import import_history

pytestmark = pytest.mark.django_db
LEAD = "Type;Lot;End;n;Hours"
CRITERIA = "0.5%;2%;4%;Total"
READOUTS = f"""Type;Lot;Start;End;n;Hours;{CRITERIA}
A;1;2025-02-03;2025-02-24;120;500;1;0;0;0
A;2;2025-02-03;2025-03-17;50;1000;0;0;0;0
A;1;2025-02-03;2025-04-28;120;2000;7;2;1;0
"""


def plan(text, **options):
    return plan_history(text.encode(), {"preset": "resistor"} | options)


def counts(header, *rows):
    return "\n".join([f"{LEAD};{header}", *(f"A;{lot};2025-06-16;60;1000;{row}" for lot, row in enumerate(rows))])


def read(text, **options):
    found = plan(text, **options)
    assert found.problems == []
    return [(test.specimens, test.hours, *test.failures.values()) for test in found.tests]


@pytest.mark.parametrize(
    ("header", "row", "counted", "expected"),
    [
        ("0.5-2%;2-4%;>4%;Open;Short;Total", "5;2;1;1;2;11", "", (11, 6, 4, 3)),
        ("0,5%–2%;2%–4%;>4%;Szakadt;Összesen", "5;2;1;1;9", "", (9, 4, 2, 1)),
        ("Summe;0,5 %;2 %;4 %;Totalausfälle", "9;5;2;1;1", "", (9, 4, 2, 1)),
        ("0.5%;2%;4%;Catastrophic;Total failures", "5;2;1;1;5", "", (5, 2, 1, 1)),
        ("0.5%;2%;4%;Catastrophic", "1;0;0;1", "band", (2, 1, 1, 1)),
        ("0.5%;2%;4%;Open;Short;Total", "5;4;3;1;1;2", "cumulative", (5, 4, 3, 2)),
        ("0.5%;2%;4%;Total", "1;1;1;1", "cumulative", (1, 1, 1, 1)),
        ("0.5%;2%;4%;Total", "0;0;0;2", "band", (2, 2, 2, 2)),
        ("0.5%;2%;4%;Total;Rack", "3;1;0;0;4", "cumulative", (3, 1, 0, 0)),
        ("0.5%;2%;4%;Total;Failure mode", "3;1;1;1;open", "cumulative", (3, 1, 1, 1)),
        (f"Good parts;{CRITERIA}", "55;3;1;1;0", "", (5, 2, 1, 0)),
        (f"<0.5%;{CRITERIA}", "55;5;2;0;0", "", (5, 2, 0, 0)),
        ("0-0.5%;0.5-2%;2-4%;>4%;Open;Total", "54;3;1;1;1;60", "", (6, 3, 2, 1)),
        ("≤0,5%;≤2%;≤4%;>4%;Teljes", "54;3;1;1;1", "", (6, 3, 2, 1)),
        ("<0.5%;<2%;<4%;Total", "55;3;2;60", "band", (5, 2, 0, 0)),
        ("bis 0,5 %;bis 2 %;bis 4 %;Totalausfall", "54;57;58;1", "", (6, 3, 2, 1)),
        (CRITERIA, "3/60;1 / 60;0/60;0 of 60", "cumulative", (3, 1, 0, 0)),
        (CRITERIA, "60/3;60/1;60/0;60/0", "cumulative", (3, 1, 0, 0)),
        ("Failures", "0", "", (0, 0, 0, 0)),
        ("Failures under 0.5%;Rejects (max 2%);4%;Total", "3;1;0;0", "cumulative", (3, 1, 0, 0)),
    ],
)
def test_counts_that_leave_one_reading(header, row, counted, expected):
    assert read(counts(header, row), counts=counted) == [(60, 1000, *expected)]


@pytest.mark.parametrize(
    ("header", "row", "named", "outcomes"),
    [
        (CRITERIA, "5;2;1;8", "“Total” (I1)", [(8, 3, 1, 0), (16, 11, 9, 8)]),
        ("0.5%;2%;4%;Gesamt", "5;2;1;8", "“Gesamt” (I1)", [(8, 3, 1, 0), (16, 11, 9, 8)]),
        ("0.5%;2%;4%;Kaputt;Total", "5;2;1;1;9", "“Kaputt” (I1)", [(9, 4, 2, 1), (17, 12, 10, 9)]),
        ("0.5%;2%;4%;Open;Total", "5;2;1;1;7", "“Total” (J1)", [None, (15, 10, 8, 7)]),
        ("0.5%;2%;4%;Open;Kaputt", "5;2;1;1;2", "“Kaputt” (J1)", [(11, 6, 4, 3), (9, 4, 2, 1)]),
        ("Result", "2/60", "“Result” (F1)", [(2, 2, 2, 2)]),
        (CRITERIA, "55/60;58/60;60/60;60/60", "“0.5%” (F1)", [None, (5, 2, 0, 0)]),
    ],
)
def test_where_readings_differ_each_answer_gives_its_own(header, row, named, outcomes):
    sheet = counts(header, row)
    asked = plan(sheet, counts="band")
    assert (asked.tests, len(asked.problems)) == ([], 1)
    assert named in asked.problems[0]
    for answer, expected in zip(asked.question.answers, outcomes, strict=True):
        found = plan(sheet, counts="band", **answer.options)
        assert (None if found.problems else tuple(found.tests[0].failures.values())) == expected


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        (counts("0.5-2%;2-4%;>4%;Open;Total", "5;2;1;0;8", "1;1;0;0;2", "1;1;1;0;4"), "J4: The sum is 4"),
        (counts("0.5%;2%;4%;Open;Sum", "5;2;1;0;8"), "“Sum” (J1) does not fit"),
        (counts("<0.5%;<2%;<4%;Total", "55;3;1;0"), "“<0.5%” (F1)"),
        (counts("<0.5%;<2%;<4%;Total", "1;2;3;0"), "“<0.5%” (F1)"),
        (counts(f"Passed;{CRITERIA}", "50;1;0;0;0"), "F2: These good parts"),
        (counts(CRITERIA, "2/77;0;0;0"), "F2: “2/77” does not fit"),
        (counts(CRITERIA, "ditto;0;0;0"), "F2: This ditto mark"),
        (f"{LEAD};{CRITERIA}\n;1;2025-06-16;60;1000;0;0;0;0", "A2: This cell must not be empty"),
        (counts(CRITERIA, "0;0;0;0") + "\n;2;2025-06-16;;1000;0;0;0;0", "D3: This cell must not be empty"),
        (counts(f"{CRITERIA};Temp", "0;0;0;0;125") + "\n;2;2025-06-16;9;1000;0;0;0;0;", "J3: This empty cell"),
        (READOUTS.replace("120;2000", "119;2000"), "Rows 2 and 4 of lot 1"),
        (READOUTS.replace("120;2000", "120;500"), "their hours do not rise"),
        (READOUTS.replace("7;2;1", "0;0;0"), "fewer have failed 0.5%"),
        (READOUTS.replace("02-24", "05-24"), "do not rise"),
        (f"Type;Lot;Start;End;n;Hours;{CRITERIA}\nA;1;2025-02-03;2025-04-28;9;2;0;0;0;0", "in thousands?"),
    ],
)
def test_what_cannot_be_known_is_refused(sheet, cause):
    assert cause in " ".join(plan(sheet, counts="cumulative").problems)


@pytest.mark.parametrize("mark", ["", "''", "-„-", "〃", "do.", "ua.", "dto."])
def test_a_type_is_repeated(mark):
    found = plan(counts(CRITERIA, "0;0;0;0") + f"\n{mark};2;2025-07-16;{mark or 60};1000;0;0;0;0")
    assert [(test.specification.component_type.name, test.specimens) for test in found.tests] == [("A", 60)] * 2


def test_a_type_may_head_its_rows():
    found = plan(f"{LEAD};{CRITERIA}\nA\n;1;2025-07-16;9;1000;0;0;0;0\nB\n;2;2025-07-16;9;1000;0;0;0;0")
    assert [test.specification.component_type.name for test in found.tests] == ["A", "B"]


@pytest.mark.parametrize(
    "header", ["kh", "Hours (x1000)", "Time [10³ h]", "Időtartam (ezer óra)", "Tsd. Stunden", "Duration (1000 h)"]
)
def test_hours_in_thousands(header):
    assert read(f"Type;Lot;End;n;{header};{CRITERIA}\nA;1;2025-06-16;9;1,008;0;0;0;0") == [(9, 1008, 0, 0, 0, 0)]


@pytest.mark.parametrize(("header", "cells", "lot"), [("Date code", "2507", "2507"), ("Lot;Made", "X;2507", "X")])
def test_a_date_code_dates_the_lot_and_a_pair_gives_the_specimens(header, cells, lot):
    (test,) = plan(f"Type;{header};Date;Hours;{CRITERIA}\nA;{cells};2025-06-16;1000;2/77;0/77;0/77;0/77").tests
    assert (test.lot.number, test.lot.made_on, test.specimens) == (lot, date(2025, 2, 10), 77)


def test_readouts_are_stored_as_one_test_and_only_once(bench):
    options = {"preset": "resistor", "counts": "cumulative"}
    for _ in range(2):
        import_history(actor=bench.engineer, name="old.csv", content=READOUTS.encode(), options=options)
    assert EnduranceTest.objects.count() == 2
    assert EnduranceTest.objects.get(lot__number="1").count_versions.get().readouts == [
        {"hours": 500, "measured_on": "2025-02-24", "failures": [1, 0, 0, 0]},
        {"hours": 2000, "measured_on": "2025-04-28", "failures": [7, 2, 1, 0]},
    ]
    longer = READOUTS + "A;1;2025-02-03;2025-07-28;120;4000;7;2;1;0"
    assert "has this lot and start" in plan(longer, **options).problems[0]


def test_rows_without_a_start_are_asked_about_only_if_they_overlap():
    sheet = f"{LEAD};{CRITERIA}\nA;1;2025-02-24;9;500;0;0;0;0\nA;1;2025-03-17;9;1000;1;0;0;0"
    one, two = plan(sheet).question.answers
    assert read(sheet, **one.options) == read(sheet.replace("A;1;2025-03-17;9", ";;2025-03-17;"))
    assert [len(read(sheet, **answer.options)) for answer in (one, two)] == [1, 2]
    assert len(read(sheet.replace("03-17", "06-17"))) == 2


def test_tests_of_one_lot_and_start_at_two_temperatures_stay_two():
    lines = READOUTS.splitlines()
    assert len(read(f"{lines[0]};Temp\n{lines[1]};70\n{lines[3]};125", counts="cumulative")) == 2


def test_the_api_gives_each_columns_role_and_answers_that_can_be_sent_back(api):
    def send(**fields):
        file = SimpleUploadedFile("old.csv", counts(CRITERIA, "5;2;1;8").encode())
        return api.post(
            "/api/v1/uploads/history/", {"file": file, "dry_run": True, **fields}, format="multipart"
        ).json()

    answered = send(**send(preset="resistor")["question"]["answers"][0]["options"])
    assert answered["columns"][-1] == {"column": "I", "header": "Total", "role": "sum", "why": "You chose it."}
    assert answered["tests"][0]["readouts"][0]["failures"] == {"0.5%": 8, "2%": 3, "4%": 1, "total": 0}
