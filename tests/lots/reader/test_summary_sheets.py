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
