from datetime import date

import pytest

from lots.reader.history import criterion_key, read_history
from lots.reader.options import Options

ROW = "SD103;L1;2021-04-15;200;1008;5;1"


@pytest.mark.parametrize(
    "text",
    [
        f"Típus;Gyártási tétel;Záró dátum;Minták száma;Óraszám;0,5%;Teljes\n{ROW}",
        f"Bauteiltyp;Los-Nr.;Prüfende;Stichprobe;Prüfzeit;Ausfälle 0,5 %;Totalausfälle\n{ROW}",
        f"Device;Production lot;To;Units;Hours tested;0.5-2%;Total failed parts\n{ROW}",
        f"Type;Lot;End;n;Hours;Failures;\n;;;;;0.5%;Total\n{ROW}",
        f"Type;Lot;End;n;Hours;0.5%;Total;Rate at 60%\n{ROW};3",
        f"Type;Lot;End;n;Duration (days);0.5%;Total\n{ROW.replace('1008', '42')}",
        f"Type;Lot;End;n;Duration;0.5%;Total\n{ROW.replace('1008', '6 weeks')}\nType;Lot;End;n;Duration;0.5%;Total",
    ],
)
def test_one_test_however_the_sheet_is_headed(text):
    history = read_history(text.encode(), Options(), set(), "", date(2026, 1, 1))
    assert history.problems.messages == []
    [row] = history.rows
    assert row.values == {
        "type": "SD103",
        "lot": "L1",
        "finished_on": date(2021, 4, 15),
        "specimens": 200,
        "hours": 1008,
    }
    assert {criterion_key(name): count for name, count in row.failures.items()} == {"0.5%": 5, "total": 1}


def read(text, dates=""):
    return read_history(text.encode(), Options(), set(), dates, date(2026, 1, 1))


HEADER = "Type;Lot;End;n;Hours;0.5%;Total"
TWO_SPELLINGS = f"{HEADER}\n{ROW.replace('2021-04-15', '03.04.2021')}\n{ROW.replace('2021-04-15', '12/25/2021')}"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{HEADER}\n{ROW}\nType;Lot;End;n;Hours;Total;0.5%\n{ROW}", "F3: “Total” begins a table with another header"),
        (f"{HEADER.replace('Hours', 'Hours (x1000)')}\n{ROW}", "E1: “Hours (x1000)” has a unit of time"),
        (f"{HEADER.replace('Hours', 'Duration (months)')}\n{ROW}", "E1: “Duration (months)” has a unit of time"),
        (f"{HEADER}\n{ROW.replace('1008', '168.125')}", "E2: “168.125” could have a decimal mark"),
        (TWO_SPELLINGS, "C2: “03.04.2021” can be read as more than one date"),
    ],
)
def test_what_is_asked_about(text, cause):
    assert cause in " ".join(map(str, read(text).problems.messages))


def test_each_spelling_of_dates_has_its_own_order():
    assert [row.values["finished_on"] for row in read(TWO_SPELLINGS, "day").rows] == [
        date(2021, 4, 3),
        date(2021, 12, 25),
    ]


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Temp (°F)", 158), ("Temperature [K]", 343.15), ("Temp", 70), ("Temperature (°C, ±2 K)", 70), ("Temp ±2 K", 70)],
)
def test_temperatures_are_converted(header, cell):
    assert read(f"{HEADER};{header}\n{ROW};{cell}").rows[0].values["temperature_c"] == 70


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Last readout (h)", "1008"), ("Hours", "1.008"), ("Time", "1008e0 h"), ("Hours (target 1000)", "1008")],
)
def test_other_ways_to_give_the_hours(header, cell):
    (row,) = read(f"{HEADER.replace('Hours', header)}\n{ROW.replace('1008', cell)}").rows
    assert (row.values["hours"], "load" in row.values) == (1008, False)
