"""One small test, written down in the ways that laboratories do."""

import pytest

from lots.reader.options import Options
from lots.reader.read import examine, read_file
from relstats.messages import InputError

HEADER = "Specimen;0 h;500 h;1000 h"
HOURS = (0, 500, 1000)
FIRST = {"R1": [100.1, 100.2, 100.4], "R2": [99.8, 100.3, 103.5], "R3": [100.5, 100.6, "open"]}
SECOND = {"R1": [5.1, 5.2, 5.3], "R2": [6.1, 6.2, 6.3], "R3": [7.1, 7.2, 7.3]}


def wide(header, row="{s};{v[0]};{v[1]};{v[2]}"):
    return "\n".join([header, *(row.format(s=s, v=FIRST[s], w=SECOND[s]) for s in FIRST), ""])


def long(header, row="{s};{t};{v}"):
    rows = [row.format(s=s, t=t, v=FIRST[s][at], w=SECOND[s][at]) for s in FIRST for at, t in enumerate(HOURS)]
    return "\n".join([header, *rows])


def by_time(header, row="{t};{v}"):
    values = [";".join(str(cells[at]) for cells in FIRST.values()) for at in range(3)]
    return "\n".join([header, *(row.format(t=t, v=v) for t, v in zip(HOURS, values, strict=True))])


def read(text, known=None):
    found = read_file(text.encode(), Options(), known)
    return found.hours, [
        {serial: [series.cell(row, at) for row in range(len(found.hours))] for at, serial in enumerate(found.serials)}
        for series in found.series.values()
    ]


@pytest.mark.parametrize(
    "times",
    [
        "0;500;1k", "0 hr;500 hr;1k hr", "0. óra;500 ó;1000 óra múlva", "Initial;Interim (500 h);Final (1000 h)",
        "Ausgangsmessung;Zwischenmessung 500 h;Endmessung 1000 h", "Rinit;R500h;R1 000 h", "T0;T1 (500 h);T2 (1000 h)",
        "0 h (2024-01-05);500 h (26.01.2024);1000 h (2024. 02. 16.)", "0 h 25°C;500 h 125°C;1000 h 125°C",
        "1. mérés (0 óra);2. mérés (500 óra);3. mérés (1000 óra)", "Result 0 h;Result 500 h;Result 1000 h",
        "R25 0 h;R25 500 h;R25 1000 h", "Anfangswiderstand;Widerstand 500 h;Widerstand 1000 h",
        "tan δ 0 h;tan δ 500 h;tan δ 1000 h", "Initial;After;\n;;500 h;1000 h",
    ],
)  # fmt: skip
def test_readout_times(times):
    assert read(wide(f"Specimen;{times}")) == (HOURS, [FIRST])


@pytest.mark.parametrize(
    "time",
    ["Óraszám", "Std.", "Lagerzeit", "Exposure (h)", "Total hours", "Hours at 125 °C", "Idő (ó)", "Idő (órákban)",
     "Idő (tényleges)", "Zeit (kumuliert)", "Time (cum.)", "Time (real)", "Duration (HTOL)"],
)  # fmt: skip
def test_a_column_of_times(time):
    assert read(long(f"Specimen;{time};Result")) == read(by_time(f"{time};R1;R2;R3")) == (HOURS, [FIRST])


@pytest.mark.parametrize(
    "name",
    ["n", "x̄", "σ", "Ø", "MW", "St. dev", "Középérték", "Mean (n=3)", "Average of 3", "Mean;1;2;3\nP95", "Ausfälle",
     "Temperature", "Mérte:", "-----", "Page 1 of 1\nMax", "Mean R0", "Max ΔR/R0 %", "Átl.", "Room temp", "T [°C]",
     "Obergrenze", "Avg of 3", "Std-Dev"],
)  # fmt: skip
def test_a_row_under_the_table_is_no_specimen(name):
    assert read(f"{wide(HEADER)}{name};1;2;3") == (HOURS, [FIRST])


@pytest.mark.parametrize("serial", ["Delta", "SD1a", "Dev A", "MAX232-1", "DUT A", "Lot 1/1"])
def test_a_specimen_may_be_named_like_something_else(serial):
    table = {"Alpha": FIRST["R1"], "Beta": FIRST["R2"], serial: FIRST["R3"]}
    for text in (wide(HEADER), by_time("Hours;R1;R2;R3")):
        assert read(text.replace("R1", "Alpha").replace("R2", "Beta").replace("R3", serial)) == (HOURS, [table])


@pytest.mark.parametrize(
    "text",
    [
        wide("Lot ID;Part;Board 1;0 h;500 h;1000 h;Change %", "L1;{s};9;{v[0]};{v[1]};{v[2]};0.3"),
        wide("SN;Day;0;500;1000", "{s};15;{v[0]};{v[1]};{v[2]}"),
        wide("SN;0;500;1000;Failed at (h)", "{s};{v[0]};{v[1]};{v[2]};1000"),
        wide(f"Report 5/K\n{HEADER}"),
        wide("# SN 0h 500h 1000h", "{s} {v[0]} {v[1]} {v[2]}"),
        wide("Serial No. 0 h 500 h 1000 h", "{s} {v[0]} {v[1]} {v[2]}"),
        wide("SN     0 h   500 h  1000 h\n" + "-" * 26, "{s}{v[0]:>8}{v[1]:>8}{v[2]:>8}"),
        long("Type;Specimens;Hours;Load\nRC55;3;1000;100\n\nSpecimen;Hours;R"),
        long("SN;Cycle;Hours;Voltage;Value;Error code", "{s};1;{t};12;{v};0"),
        long("SN;Hours;R;%;Result", "{s};{t};{v};0.1;FAIL"),
        long("SN;Hours;Vf @ 20 mA"),
        long("SN;Hours;tan delta"),
        long("SN;Hours;L [H]"),
        by_time("Days;Hours;T [°C];RH %;R1;R2;R3", "1;{t};85;85;{v}"),
        by_time(";R1;R2;R3"),
        "Hours;SN;R\n"
        + "".join(f"{t if s == 'R1' else ''};{s};{FIRST[s][at]}\n" for at, t in enumerate(HOURS) for s in FIRST),
    ],
)
def test_what_surrounds_the_readings(text):
    assert read(text) == (HOURS, [FIRST])


BLOCKS = "{s};{v[0]};{v[1]};{v[2]};{w[0]};{w[1]};{w[2]}"


@pytest.mark.parametrize(
    "text",
    [
        wide("SN;C0;C500;C1000;D0;D500;D1000", BLOCKS),
        wide("SN;C 0h;C 500h;C 1000h;tan δ 0h;tan δ 500h;tan δ 1000h", BLOCKS),
        wide("SN;0 h;500 h;1000 h;ESR 0 h;ESR 500 h;ESR 1000 h", BLOCKS),
        wide(";R;;;Q;;\nSN;0;500;1000;0;500;1000", BLOCKS),
        wide(
            ";Initial;;500 h;;1000 h;\nSN;C;ESR;C;ESR;C;ESR\n;F;Ω;F;Ω;F;Ω",
            "{s};{v[0]};{w[0]};{v[1]};{w[1]};{v[2]};{w[2]}",
        ),
        long("SN;Hours;C;tan δ", "{s};{t};{v};{w}"),
        long("Minta;Óra;Mért jellemző;Érték", "{s};{t};R [Ω];{v}\n{s};{t};Q;{w}"),
    ],
)
def test_no_parameter_is_lost(text):
    assert read(text) == (HOURS, [FIRST, SECOND])


@pytest.mark.parametrize(
    ("text", "hours", "values"),
    [
        ("Minta;R [kΩ];\n;0 h;500 h\nA;1;2", (0, 500), [1000, 2000]),
        ("Unit: kΩ\nSN;0 h;500 h\nA;1;2", (0, 500), [1000, 2000]),
        (";Time (days);\nSpecimen;0;7\nA;1;2", (0, 168), [1, 2]),
        ("SN;0 h;1 h 30 min\nA;1;2", (0, 1.5), [1, 2]),
        ("SN;0 h;500 h\nA;200;1%", (0, 500), [200, 202]),
        ("SN;R0;ΔR/R0 500 h [%]\nA;200;1", (0, 500), [200, 202]),
        ("SN;Drift 500 h [ppm]\nA;100", (500,), [0.01]),
        ("Days;0;21\nA;1;2", (0, 504), [1, 2]),
        ("Minta \\ idő [nap];0;21\nA;1;2", (0, 504), [1, 2]),
        (";Day;\nSpecimen;0;7\nA;1;2", (0, 168), [1, 2]),
        ("SN;0 wks;3 wks\nA;1;2", (0, 504), [1, 2]),
        ("SN;Idő percben;R\nA;0;1\nA;90;2", (0, 1.5), [1, 2]),
        ("SN;Readout;Time;R\nA;0;0;1\nA;1;500;2", (0, 500), [1, 2]),
        ("SN;R 0 h [k?];R 500 h [k?]\nA;1;2", (0, 500), [1000, 2000]),
        ("SN;0 h [x1000 Ω];500 h [x1000 Ω]\nA;1;2", (0, 500), [1000, 2000]),
        ("R [kΩ];0 h;500 h\nA;1;2", (0, 500), [1000, 2000]),
        ("All values in kΩ\nSN;0 h;500 h\nA;1;2", (0, 500), [1000, 2000]),
        ("SN;0 h;1.008 h\nA;1,5;2", (0, 1008), [1.5, 2]),
        ("SN;R @ 0 h;R @ 168.125 h\nA;1;2", (0, 168.125), [1, 2]),
        ("SN;After 500\nA;1", (500,), [1]),
        ("SN;Day;R 500 h\nA;15;1", (500,), [1]),
        ("SN;Time;R 500 h\nA;0.52;1", (500,), [1]),
        ("SN;Day;R\nA;0;1\nA;21;2", (0, 504), [1, 2]),
        ("Nap;A\n0;1\n21;2", (0, 504), [1, 2]),
    ],
)
def test_units_wherever_they_are_stated(text, hours, values):
    assert read(text, {"R": "Ω"}) == (hours, [{"A": values}])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (wide("SN;Initial;6 months;12 months"), "C1: “6 months” is not a readout time"),
        (f"{wide(HEADER)}\nSpecimen;0 h;168 h;500 h\nR4;1;2;3", "C6: “168 h” begins a table with another header"),
        ("hours;A;B\n0;1.5;2\n168.125;1.6;2", "A3: “168.125” could have a decimal mark"),
        ("SN;0 h;168.125 h\nA;1.5;2", "C1: “168.125 h” could have a decimal mark"),
        ("SN;R25\nA;1", "B1: “R25” names no readout time"),
        ("SN;Reading 2\nA;1", "B1: “Reading 2” names no readout time"),
        (wide("SN;0 Wo.;3 Wo.;6 Wo."), "C1: “3 Wo.” has a unit of time that is not known"),
        (long("SN;Time (shifts);R"), "B1: .* has a unit of time that is not known"),
        ("SN;Readout;R\nA;0;1\nA;1;2\nA;2;3", "B1: “Readout” seems to number the readouts"),
    ],
)
def test_what_is_asked_about(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize("text", ["hours;A;B\n0;1.5;2\n168.125;1.6;2", "SN;0 h;168.125 h\nA;1.5;2"])
def test_the_chosen_decimal_mark_settles_a_time(text):
    assert read_file(text.encode(), Options(decimal="point")).hours == (0, 168.125)


CLOCKED = "Channel;Reading;Relative Time\nR1;100.5;0.52\nR2;103;1.04"


def test_the_hours_given_win_over_an_instruments_clock():
    assert read_file(CLOCKED.encode(), Options(hours=1000)).hours == (1000,)
    with pytest.raises(InputError, match="several readouts"):
        read_file(long("SN;Hours;R").encode(), Options(hours=1000))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (CLOCKED, "Each specimen has a time of its own"),
        ("SN;Q 1000 h\nR1;45", "“Q” was read as R"),
        (by_time("Hours;R1;R2;R3;Scan", "{t};{v};7"), "named unlike the others: Scan"),
    ],
)
def test_what_is_pointed_out(text, note):
    assert note in " ".join(map(str, examine(text.encode(), Options(), {"R": "Ω"}).notes))


def test_a_titles_unit_is_not_applied_to_several_parameters():
    reading = examine("Leakage in µA\nSN,hours,hFE,ICBO\nT1,0,100,2\nT1,500,101,3".encode(), Options())
    assert reading.readings.series["hFE"].cells(0) == [100]
    assert ["was not applied" in str(note) for note in reading.notes] == [True, True]


def test_a_specimen_that_the_test_knows_is_no_summary():
    reading = examine(f"{wide(HEADER)}Max;1;2;3\nMean;1;2;3".encode(), Options(), specimens={*FIRST, "Max"})
    assert list(reading.readings.serials) == [*FIRST, "Max"]


@pytest.mark.parametrize("serial", ["Std A1", "Std sample 10", "MAX A1", "ATL-A"])
def test_a_serial_number_may_begin_like_a_statistic(serial):
    assert read(f"{wide(HEADER)}{serial};1;2;3") == (HOURS, [FIRST | {serial: [1, 2, 3]}])


def test_a_captions_unit_reaches_parameters_of_one_kind_only():
    text = ",Leakage current [nA],,,,,\nSN,ICBO 0 h,ICBO 500 h,IEBO 0 h,IEBO 500 h,hFE 0 h,hFE 500 h\nT1,1,2,3,4,90,91"
    reading = examine(text.encode(), Options(), {"ICBO": "µA", "IEBO": "µA", "hFE": ""})
    assert [series.cell(1, 0) for series in reading.readings.series.values()] == [0.002, 0.004, 91]
    assert ["not applied to hFE" in str(note) for note in reading.notes] == [True]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (",Initial,,Change [%],\nSN,R 0 h,C 0 h,R 1000 h,C 1000 h\nA,200,50,1,2", [202, 51]),
        ("Change [%],,\nSN,R 1000 h,C 1000 h\nA,1,2", [1, 2]),
    ],
)
def test_a_caption_of_change_holds_for_every_parameter(text, values):
    found = read_file(text.encode(), Options())
    assert [series.cell(-1, 0) for series in found.series.values()] == values
    assert found.as_change is (not found.has_start)
