"""Tables without a header, in blocks, with two columns of names, or with the times' header in the corner."""

import pytest

from lots.reader.known import Known
from lots.reader.options import Options
from lots.reader.read import examine_files, examine_for

ROWS = {"K1": [2187.5, 2211.5], "K2": [2200.5, 2208.5], "K3": [2205.1, 2249.5], "K4": [2211.6, 2213.1]}
BARE = "K1,2187.5,2211.5/K2,2200.5,2208.5/K3,2205.1,2249.5/K4,2211.6,2213.1"
TIMES = {"A": "serial", "B": "0", "C": "500"}
BESIDE = "K1,2187.5,,K3,2249.5/K2,2200.5,,K1,2211.5/K3,2205.1,,K4,2213.1/K4,2211.6,,K2,2208.5"
FOLDED = "SN,0 h,500 h,SN,0 h,500 h/K1,2187.5,2211.5,K3,2205.1,2249.5/K2,2200.5,2208.5,K4,2211.6,2213.1"
START, LATER = "K1,2187.5/K2,2200.5/K3,2205.1/K4,2211.6", "K3,2249.5/K1,2211.5/K4,2213.1/K2,2208.5"
PLACES = "A,1,2187.5,2211.5/A,2,2200.5,2208.5/B,1,2205.1,2249.5/B,2,2211.6,2213.1"
NOTHING = Known()


def read(lines, known=NOTHING, **options):
    return examine_for(known, lines.replace("/", "\n").encode(), Options(**options))


def rows(reading, hours=(0, 500)):
    assert [str(problem) for problem in reading.problems] == []
    assert reading.readings.hours == hours
    (series,) = reading.readings.series.values()
    return dict(zip(reading.readings.serials, series.numbers.T.tolist(), strict=True))


def answered(lines, number=0, known=NOTHING):
    return read(lines, known, **read(lines, known).question.answers[number].options)


def named(*names):
    return dict(zip(names, ROWS.values(), strict=True))


@pytest.mark.parametrize("top", ["", "Endurance test/", "SN,,/", "SN,0,500/", "Bax,1,2/", ",0,500/", "Lot 7,0,500/"])
def test_with_given_roles_no_specimen_is_lost_and_no_header_is_one(top):
    assert rows(read(top + BARE, columns=TIMES)) == ROWS


@pytest.mark.parametrize("names", ["1234", "ABCD", ("Alpha", "K2", "K3", "K4")])
def test_a_first_row_of_any_name(names):
    lines = "/".join(f"{name};{a};{b}" for name, (a, b) in named(*names).items()).replace(".", ",")
    assert rows(read(lines, columns=TIMES)) == named(*names)


def test_a_first_row_that_failed_or_has_a_slip():
    assert read(BARE.replace("2211.5", "open"), columns=TIMES).readings.serials == list(ROWS)
    assert "Cell C1" in str(read(BARE.replace("2211.5", "22l1.5"), columns=TIMES).problems[0])


def test_without_header_and_roles_it_asks():
    assert "row 1 already holds readings" in str(read(BARE).question.text)
    assert rows(answered(BARE, known=Known(planned_hours=(500, 1000)))) == ROWS


def test_without_header_a_row_for_each_reading_or_a_file_for_each_readout():
    lines = "/".join(f"{name},{at},{row[n]}" for name, row in ROWS.items() for n, at in enumerate((0, 500)))
    assert rows(read(lines, columns={"A": "serial", "B": "hours", "C": "value"})) == ROWS
    files = [(name, lines.replace("/", "\n").encode()) for name, lines in (("0 h", START), ("500 h", LATER))]
    assert rows(examine_files(NOTHING, files, Options())) == ROWS


@pytest.mark.parametrize(
    "lines",
    [
        f"0 h,,,500 h,/SN,R,,SN,R/{BESIDE}",
        f"1000 h test/,Initial,,,After 500 hours/Bax,Qev,,Bax,Qev/{BESIDE}",
        f"0 óra,,,500 óra,/Minta,R25,,Minta,R25/{BESIDE}/Átlag,2201.2,,Átlag,2220.6",
        f"SN,0 h,,SN,500 h/{BESIDE}",
        f"SN,R 0 h,,,R 500 h/{BESIDE}",
        f"SN 0 h,R,,SN 500 h,R/{BESIDE}",
        FOLDED,
        f"Board 1,,,Board 2/{FOLDED}",
        f"0 h/SN,R/{START}//500 h/SN,R/{LATER}",
        f"0 h/Bax,Qev/{START}/500 h/Bax,Qev/{LATER}",
        f"Lot,7/Hours,0/SN,R/{START}/Mean,2201.2//Lot,7/Hours,500/SN,R/{LATER}/Mean,2220.6",
        f"SN,0 h/{START}//SN,500 h/{LATER}",
    ],
)
def test_blocks_are_matched_by_serial_number(lines):
    assert rows(read(lines)) == ROWS


@pytest.mark.parametrize("lines", [f"SN,R,,SN,R/{BESIDE}", f"SN,R/{START}//SN,R/{LATER}"])
def test_blocks_without_times_are_asked_about(lines):
    assert rows(answered(lines, known=Known(planned_hours=(500,)))) == ROWS


def test_blocks_take_roles_and_name_cells_as_on_the_sheet():
    assert rows(read(f"SN,R,,SN,R/{BESIDE}", columns={"B": "0", "E": "500"})) == ROWS
    assert "Cell E2" in str(read(f"SN,0 h,,SN,500 h/{BESIDE}".replace("2249.5", "x")).problems[0])
    assert list(rows(read(FOLDED, rows={3: "ignore"}))) == ["K1", "K3"]


def test_a_block_under_another_caption_is_asked_about():
    assert rows(answered(f"Stressed,,,Spare/{FOLDED}")) == ROWS


def test_blocks_for_two_parameters():
    reading = read(f"R (Ω)/SN,0 h,500 h/{BARE}//C (nF)/SN,0 h,500 h/{BARE}")
    assert list(reading.readings.series) == ["R", "C"]


def test_two_columns_name_a_specimen():
    both, given = named("A-1", "A-2", "B-1", "B-2"), {"A": "serial", "B": "serial"}
    assert rows(read(f"Board,Position,0 h,500 h/{PLACES}")) == both
    assert rows(read(f"Bax,Qev,0 h,500 h/{PLACES}/,Mean,2201.2,2220.6".replace("A,2", ",2"), columns=given)) == both
    assert rows(read(PLACES, columns=given | {"C": "0", "D": "500"})) == both
    assert rows(answered(f"SN,Trial,0 h,500 h/{PLACES}")) == both
    serials = ["A1", "A2", "B1", "B2"]
    assert list(rows(read(f"Platine,Platz,0 h,500 h/{PLACES}", Known(serials=serials)))) == serials


def test_a_repeated_serial_number_is_no_second_name():
    lines = "/".join(f"{n},{line}" for n, line in enumerate(BARE.replace("K2", "K1").split("/"), 1))
    assert "K1 has different values" in str(read(f"Board,SN,0 h,500 h/{lines}").problems[0])


@pytest.mark.parametrize(("corner", "last"), [("Hours,0,500", 500), ("Zeit (Tage),0,21", 504), ("Óra,0 h,500 h", 500)])
def test_the_corner_heads_the_times(corner, last):
    assert rows(read(f"{corner}/{BARE.replace('K', '30')}"), (0, last)) == named("301", "302", "303", "304")


def test_the_corner_heads_its_column_or_either():
    body = "0,2187.5,2200.5/500,2211.5,2208.5"
    assert list(rows(read(f"Hours,1,2/{body}"))) == ["1", "2"]
    assert list(rows(read(f"Hours,100,200/{body}"))) == ["100", "200"]
    assert list(rows(answered(f"Hours,0,100/{body}", 1))) == ["0", "100"]
    assert list(rows(answered(f"Hours,0,100/{body}"), (0, 100))) == ["0", "500"]


@pytest.mark.parametrize("first", ["K1,0,5", "K1,2.187k,2.2k", "Alpha,2.187k,2.2k", "K1,0.001,0.5"])
def test_a_first_row_that_could_be_times_is_kept(first):
    reading = read(BARE.replace("K1,2187.5,2211.5", first), columns=TIMES, values="value")
    assert reading.readings.serials == [first.split(",")[0], "K2", "K3", "K4"]


def test_blocks_without_a_header_are_matched_too():
    assert rows(read(BESIDE, columns={"A": "serial", "B": "0", "E": "500"})) == ROWS
    assert rows(read(f"0 h,,,500 h/{BESIDE}")) == ROWS


def test_a_role_goes_to_the_row_of_the_sheet():
    assert list(rows(read(BARE, columns=TIMES, rows={1: "ignore"}))) == ["K2", "K3", "K4"]
    odd = FOLDED.replace("K4", "Golden")
    assert list(rows(read(odd, rows={3: "ignore"}))) == ["K1", "K2", "K3"]
    assert read(odd, rows={3: "control"}).readings.controls == {"Golden"}
