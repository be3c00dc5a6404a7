from datetime import date

import pytest

from lots.reader.known import Known
from lots.reader.options import Options
from lots.reader.read import examine_files, examine_for
from tests.lots.reader.writers import xlsx

START = [["SN", "R (Ω)"], ["K1", 1000.5], ["K2", 1001.5], ["K3", 1002.5]]
LATER = [["SN", "R (kΩ)"], ["K3", 1.0035], ["K1", 1.0105], ["K2", 1.0025]]
BOTH = {0: [1000.5, 1001.5, 1002.5], 500: [1010.5, 1002.5, 1003.5]}


def csv(rows):
    return "\n".join(",".join(map(str, row)) for row in rows).encode()


def files(tables, known=Known(), **options):  # noqa: B008
    return examine_files(known, [(name, csv(rows)) for name, rows in tables.items()], Options(**options))


def sheets(tables, known=Known(), **options):  # noqa: B008
    return examine_for(known, xlsx(**tables), Options(**options))


def values(reading):
    assert not reading.problems
    (series,) = reading.readings.series.values()
    return {hours: series.cells(at) for at, hours in enumerate(reading.readings.hours)}


either = pytest.mark.parametrize("read", [files, sheets])


@either
@pytest.mark.parametrize(
    "names",
    [
        ("0 h", "500 h"),
        ("Initial", "After 500 hours"),
        ("0", "500"),
        ("L7_1000h_t0", "L7_1000h_t500"),
        ("0h", "500óra"),
    ],
)
def test_parts_are_timed_by_name_and_matched_by_serial_number(read, names):
    reading = read(dict(zip(names, (START, LATER), strict=True)))
    assert values(reading) == BOTH
    assert tuple(name for name, _ in reading.parts) == names


@either
def test_a_time_in_the_header_or_above_it(read):
    headed = {"Sheet1": [["SN", "R 0 h (Ω)"], *START[1:]], "Sheet2": [["SN", "R 500 h (kΩ)"], *LATER[1:]]}
    above = {"Sheet1": [["1000 h test"], ["At 0 h"], *START], "Sheet2": [["1000 h test"], ["At 500 h"], *LATER]}
    assert values(read(headed)) == values(read(above)) == BOTH


@either
def test_parts_need_no_known_word_in_their_headers(read):
    later = [["Bax", "Qev (kΩ)"], *LATER[1:]]
    assert values(read({"0 h": [["Bax", "Qev (Ω)"], *START[1:]], "500 h": later})) == BOTH


@either
def test_dates_count_from_the_start(read):
    tables = {"2025-03-03": START, "2025-03-24": LATER}
    assert list(values(read(tables))) == [0, 504]
    assert values(read(tables, Known(planned_hours=(500, 1000), started_on=date(2025, 3, 3)))) == BOTH


@either
def test_parts_without_times_are_asked_about(read):
    tables, known = {"Run1": START, "Run2": LATER}, Known(planned_hours=(500, 1000))
    question = read(tables, known).question
    assert "“Run1”, “Run2”" in str(question.text)
    assert values(read(tables, known, **question.answers[0].options)) == BOTH


@either
def test_one_part_without_a_time_is_not_dropped(read):
    tables = {"0 h": START, "100 h": START, "Last": LATER}
    assert "“Last”" in str(read(tables).question.text)
    assert values(read(tables, hours=500))[500] == BOTH[500]
    assert values(read(tables, Known(planned_hours=(100, 500))))[500] == BOTH[500]


@either
def test_a_missing_specimen_is_a_gap_that_is_pointed_out(read):
    reading = read({"0 h": START, "500 h": LATER[:3]})
    assert values(reading)[500] == [1010.5, None, 1003.5]
    assert "“500 h” has no reading of these specimens: K2." in map(str, reading.notes)


@either
@pytest.mark.parametrize(
    ("more", "text"),
    [
        ({"500h": START}, "K1 has different values"),
        ({"1000 h": [["SN", "R"], *LATER[1:]]}, "lie around 1,"),
        ({"1000 h": [["SN", "R (V)"], *START[1:]]}, "different kinds"),
        ({"1000 h": [START[0], ["M1", 1000.1], ["M2", 1000.2]]}, "no serial number in common"),
        ({"1000 h": [["SN", "R 500 h (Ω)"], *START[1:]]}, "its header says 500"),
        ({"1000 h": [*START, ["K4", "1O02"]]}, "“1000 h”: Cell B5"),
    ],
)
def test_parts_that_do_not_fit_are_refused(read, more, text):
    reading = read({"0 h": START, "500 h": LATER, **more})
    assert reading.readings is None
    assert text in str(reading.problems[0])


def test_the_same_file_twice_does_no_harm():
    assert values(files({"0 h.csv": START, "500 h.csv": LATER, "500 h copy.csv": LATER})) == BOTH


def test_a_title_and_a_summary_are_left_out():
    summary = [["Figure", "0 h", "500 h"], ["Mean", 1001.5, 1005.5], ["Max", 1002.5, 1010.5]]
    reading = sheets({"Cover": [["Endurance test"], ["Lot", 17]], "0 h": START, "500 h": LATER, "Summary": summary})
    assert values(reading) == BOTH
    assert "These sheets were not read: “Cover”, “Summary”." in map(str, reading.notes)


def test_sheets_of_different_lots_are_not_joined():
    assert sheets({"Lot A 0 h": START, "Lot B 500 h": LATER}).readings is None
    assert values(sheets({"Lot A 0 h": START, "Lot A 500 h": LATER})) == BOTH


def test_sheets_of_different_parameters_stay_apart():
    other = [["SN", "C (nF)"], *START[1:]]
    reading = sheets({"R 0 h": START, "R 500 h": LATER, "C 0 h": other, "C 500 h": other})
    assert (list(reading.readings.series), reading.readings.series["R"].cells(1)) == (["R", "C"], BOTH[500])


def test_a_chosen_sheet_is_read_alone():
    options = Options(sheet="500 h", hours=500)
    assert list(values(examine_for(Known(), xlsx(**{"0 h": START, "500 h": LATER}), options))) == [500]


def test_later_parts_in_different_units_are_refused():
    assert "hundredfold" in str(files({"100 h": START, "500 h": [["SN", "R"], *LATER[1:]]}).problems[0])


@either
def test_hours_count_from_the_baseline(read):
    assert values(read({"24 h": START, "524 h": LATER}, baseline=True)) == BOTH


@either
def test_a_later_part_in_percent_is_not_taken_for_values(read):
    start = [*START, ["K4", 1000.0]]
    later = [["SN", "R"], ["K1", 100.1], ["K2", 100.2], ["K3", 100.1], ["K4", 101.0]]
    first = read({"0 h": start, "500 h": later})
    assert first.question or values(first)[500][3] == 1010
    assert values(read({"0 h": start, "500 h": later}, values="percent"))[500][3] == 1010
