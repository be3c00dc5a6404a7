"""Rows and columns that are no readings, under known words and under words that no list has."""

from dataclasses import replace

import pytest

from lots.reader.options import Options
from lots.reader.read import examine

HOURS = (0, 500, 1000)
PARTS = {
    "K01": [2185.2, 2209.2, 2244.2],
    "K02": [2203.5, 2247.3, 2311.4],
    "K03": [2213.2, 2214.9, 2217.5],
    "K04": [2185.6, 2193.6, 2205.2],
    "K05": [2195.5, 2196.1, 2197.1],
    "K06": [2205.0, 2206.0, 2207.5],
}
STILL = ("2200.3,2200.4,2200.2", "2199.1,2199.0,2199.2")


def wide(more="", cells=lambda n, v: "", above="", below=""):
    rows = [f"{s},{','.join(map(str, v))}{cells(n, v)}\n" for n, (s, v) in enumerate(PARTS.items())]
    return f"Specimen,0 h,500 h,1000 h{more}\n{above}{''.join(rows)}{below}"


def long(header, row):
    rows = [row(n, s, t, v[at], v[0]) for at, t in enumerate(HOURS) for n, (s, v) in enumerate(PARTS.items())]
    return "\n".join([header, *rows])


def channels(name, cells, unit=""):
    rows = [",".join(map(str, [t, *(v[at] for v in PARTS.values()), cells[at]])) for at, t in enumerate(HOURS)]
    return "\n".join([",".join(["Hours", *(s + unit for s in PARTS), name]), *rows])


def look(text, known=None, specimens=(), **options):
    return examine(text.encode(), Options(**options), known, specimens)


def values(reading):
    assert not reading.problems, list(map(str, reading.problems))
    found = reading.readings
    assert found.hours == HOURS
    (series,) = found.series.values()
    return {serial: [series.cell(row, at) for row in range(3)] for at, serial in enumerate(found.serials)}


def answered(text, number):
    return examine(text.encode(), replace(Options(), **look(text).question.answers[number].options))


@pytest.mark.parametrize(
    "text",
    [
        long("SN,Qux,Zev (mA),Hours,R", lambda n, s, t, v, _: f"{s},85,20,{t},{v}"),
        long("SN,Hours,R,Qux [°C]", lambda n, s, t, v, _: f"{s},{t},{v},{84.5 + n / 7 + t / 999:.1f}"),
        long("SN,Hours,R,Qux", lambda n, s, t, v, _: f"{s},{t},{v},{(85, 125)[n % 2]}"),
        long("SN,Hours,Qux,Zev,R", lambda n, s, t, v, _: f"{s},{t},{(n + t // 500) % 4 + 1},{1 + (v > 2240)},{v}"),
        long("SN,Hours,R,HARD_BIN", lambda n, s, t, v, _: f"{s},{t},{v},{100 + n * t}"),
        long("SN,Hours,R,Qux", lambda n, s, t, v, _: f"{s},{t},{v},{101 + n + t // 500 * 6}"),
        long("SN,Hours,R,Qux", lambda n, s, t, v, first: f"{s},{t},{v},{(v / first - 1) * 100:.2f}"),
        long("SN,Ezer óra,R", lambda n, s, t, v, _: f"{s},{t / 1000},{v}"),
        long("SN,Zeit in Tsd. Stunden,R", lambda n, s, t, v, _: f"{s},{t / 1000:.3f},{v}"),
        long("SN,Hours (thousands),R", lambda n, s, t, v, _: f"{s},{t / 1000},{v}"),
        long("SITE,PART_ID,Hours,R\nQux,,h,Ohm\nZev,,,2090\nJip,,,2310\n", lambda n, s, t, v, _: f"1,{s},{t},{v}"),
        wide().replace("Specimen,0 h,500 h,1000 h", ",Thousands of hours,,\nSpecimen,0,0.5,1"),
        wide(",Qux 500 h,Qux 1000 h", lambda n, v: f",{v[1] - v[0]:.1f},{v[2] - v[1]:.1f}"),
        wide(",Qux,Zev", lambda n, v: f",{(v[2] / v[0] - 1) * 100:.2f},{sum(v) / 3:.1f}"),
        wide(",Qux,Zev", lambda n, v: f",2200,{n % 2 + 1}"),
        wide(above="Einheit,Ohm,Ohm,Ohm\nUGW,2178,2156,2090\nOGW,2222,2244,2310\n"),
        wide(above="Qux,2178,2156,2090\nZev,2222,2244,2310\n"),
        wide(below="Qux,2198.0,2211.2,2230.5\nZev,2185.2,2193.6,2197.1\n"),
        channels("120 (C)", [70.1, 70.7, 69.6], " (OHM)"),
        channels("120 (VDC)", [5.01, 5.02, 5.0], " (OHM)"),
        channels("Oven", [70, 70, 70]).replace("\n", f"\nUnit{',Ohm' * 6},\nLo Limit{',2000' * 6},\n", 1),
        long("SN,Hours (x1000),R", lambda n, s, t, v, _: f"{s},{t / 1000},{v}"),
        long("SN,Current (mA),Hours,R", lambda n, s, t, v, _: f"{s},{(100, 350)[n % 2]},{t},{v}"),
        channels("TC1", [70.1, 70.7, 69.6]),
        channels("Qux", [2198.0, 2211.2, 2230.5]),
    ],
)
def test_only_the_readings_are_read(text):
    assert values(look(text)) == PARTS


def test_what_is_set_aside_has_its_reason():
    marks = look(wide(",Qux", lambda n, v: ",70", above="LSL,1,1,1\n")).proposal.marks
    assert {(mark.axis, mark.index, str(mark.why)) for mark in marks} == {
        ("row", 1, "It gives limits or settings, not readings."),
        ("column", 4, "It is the same for every part."),
    }


def test_a_row_of_units_scales_the_readings_and_the_times():
    text = long("SITE,PART_ID,Time,R\nUnit,,kh,kOhm", lambda n, s, t, v, _: f"1,{s},{t / 1000},{v / 1000:.4f}")
    assert values(look(text, {"R": "Ω"})) == PARTS


@pytest.mark.parametrize(
    ("header", "cell", "known"),
    [
        ("hFE", lambda n, t: 100 + 7 * n - t // 500, None),
        ("ICBO [nA]", lambda n, t: 2 + n + t // 500, None),
        ("Q at 25 °C", lambda n, t: 40.5 + n + t / 500, None),
        ("IR", lambda n, t: ">1000", None),
        ("D", lambda n, t: 0.001, {"R": "Ω", "D": ""}),
    ],
)
def test_a_second_parameter_is_kept(header, cell, known):
    reading = look(long(f"SN,Hours,R,{header}", lambda n, s, t, v, _: f"{s},{t},{v},{cell(n, t)}"), known)
    assert len(reading.readings.series) == 2


def test_one_failure_far_down_keeps_a_steady_parameter():
    rows = [f"K{n},{t},{100 + n / 1000},{90 if (n, t) == (333, 500) else 50}" for n in range(700) for t in (0, 500)]
    assert len(look("\n".join(["SN,Hours,R,Q", *rows])).readings.series) == 2


def test_whole_numbers_that_may_be_measured_are_asked_about():
    text = long("SN,Hours,R,Qux", lambda n, s, t, v, _: f"{s},{t},{v},{3 + n + t // 500}")
    assert "“Qux” (D1) holds only small whole numbers" in str(look(text).question.text)
    assert [list(answered(text, number).readings.series) for number in (0, 1)] == [["R"], ["R", "Qux"]]


@pytest.mark.parametrize(
    ("text", "controls"),
    [
        (wide(below=f"CTRL1,{STILL[0]}\nKontroll 2,{STILL[1]}"), {"CTRL1", "Kontroll 2"}),
        (wide(above=f"REF-1,{STILL[0]}\n"), {"REF-1"}),
        (wide(",Group", lambda n, v: ",stress", below=f"K07,{STILL[0]},Control"), {"K07"}),
        (wide(",Kontrolle", lambda n, v: ",", below=f"K07,{STILL[0]},x"), {"K07"}),
        (wide(",Szerep", lambda n, v: "," + "kontroll" * (n > 1)), set(list(PARTS)[2:])),
        (channels("Control", STILL[0].split(",")), {"Control"}),
        (wide().replace("K0", "REF02-"), set()),
        (wide(",Note", lambda n, v: ",checked against control" * (n == 1)), set()),
    ],
)
def test_controls(text, controls):
    assert look(text).readings.controls == controls


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (wide(below=f"Qux1,{STILL[0]}\nQux2,{STILL[1]}"), {"Qux1", "Qux2"}),
        (wide(",Qux", lambda n, v: ",zev", below=f"K07,{STILL[0]},jip\nK08,{STILL[1]},jip"), {"K07", "K08"}),
        (wide(below="Qux,2200.1,2210.3,2222.2"), {"Qux"}),
        (wide(below="REF1,2200.1,2210.3,2222.2"), {"REF1"}),
        (channels("Qux1", STILL[0].split(",")), {"Qux1"}),
    ],
)
def test_specimens_in_doubt_are_asked_about_and_every_answer_holds(text, names):
    found = [answered(text, number).readings for number in range(3)]
    assert [(set(one.serials) - set(PARTS), one.controls) for one in found] == [
        (names, names),
        (names, set()),
        (set(), set()),
    ]
    assert look(text, specimens={*PARTS, *names}).readings.controls == set()


def test_a_channel_of_another_size_is_asked_about():
    text = channels("K20", [70.1, 70.7, 69.6])
    assert values(answered(text, 0)) == PARTS
    assert "K20" in values(answered(text, 1))


def test_the_users_rows_win():
    text = wide(above="Low,2190.1,2191.2,2192.3\n", below="Max,2200.1,2210.3,2222.2")
    reading = look(text, rows={2: "data", 3: "ignore", 4: "control", 9: "data"})
    assert list(values(reading)) == ["Low", *list(PARTS)[1:], "Max"]
    assert reading.readings.controls == {"K02"}
    assert "Row 40 is not among" in str(look(text, rows={40: "control"}).problems[0])
    assert look(channels("K07", STILL[0].split(",")), columns={"H": "control"}).readings.controls == {"K07"}


@pytest.mark.parametrize(
    ("remark", "cell"),
    [
        ("open at 1000 h", "open"),
        ("szakadt 800 óránál", "open"),
        ("Kurzschluss", "short"),
        ("Ausfall nach 1000 h", "total"),
        ("removed for analysis", None),
    ],
)
def test_a_remark_beside_an_empty_cell(remark, cell):
    for text in (
        wide(",Qux", lambda n, v: ",", below=f"K07,2200.1,2201.5,,{remark}"),
        long("SN,Hours,R,Qux", lambda n, s, t, v, _: f"{s},{t},{v},")
        + f"\nK07,0,2200.1,\nK07,500,2201.5,\nK07,1000,,{remark}",
    ):
        assert values(look(text)) == PARTS | {"K07": [2200.1, 2201.5, cell]}


@pytest.mark.parametrize("remark", ["open at 300 h", "not open", "socket open", "open?", "FAIL", "обрыв"])
def test_a_remark_in_doubt_is_asked_about(remark):
    text = wide(",Remark", lambda n, v: ",", below=f"K07,2200.1,2201.5,,{remark}")
    assert "(E8) stands beside the empty cell D8" in str(look(text).question.text)
    assert values(answered(text, 0))["K07"] == [2200.1, 2201.5, None]


def test_a_remark_in_a_specimens_last_row_is_asked_about():
    text = long("SN,Hours,R,Note", lambda n, s, t, v, _: f"{s},{t},{v},") + "\nK07,0,2200.1,\nK07,500,2401.5,"
    assert "has no later row" in str(look(text + "open at 1000 h").question.text)
    assert values(look(text + "FAIL"))["K07"] == [2200.1, 2401.5, None]


def test_a_remark_names_its_channel():
    text = channels("Remark", ["", "", "K06 open"]).replace("2207.5", "")
    assert values(look(text))["K06"] == [2205, 2206, "open"]


def test_a_column_of_failure_times():
    text = wide(",Failed at (h)", lambda n, v: ",", below="K07,2200.1,2201.5,,1000")
    assert values(look(text))["K07"] == [2200.1, 2201.5, "total"]
