"""Files whose times are timestamps, dates or durations."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest

from lots.reader.known import Known
from lots.reader.options import Options
from lots.reader.read import examine_for
from tests.lots.reader.writers import WRITERS, unzipped, xls, xlsx, zipped

START = datetime.fromisoformat("2025-03-14 09:00")
HOURS = (0, 504, 1008)
CHANNELS = ["101", "102", "103"]


def value(channel, hours):
    return round(2200.3 + 3.1 * CHANNELS.index(channel) + hours / 100, 2)


def values(hours):
    return ",".join(str(value(channel, hours)) for channel in CHANNELS)


def stamp(hours, style="%Y-%m-%d %H:%M:%S", seconds=0):
    return (START + timedelta(hours=hours, seconds=seconds)).strftime(style)


def log(times, header="Time", hours=HOURS):
    rows = (f"{time},{values(at)}" for time, at in zip(times, hours, strict=True))
    return "\n".join([f"{header},101,102,103", *rows])


def wide(headers):
    rows = (",".join([channel, *(str(value(channel, at)) for at in HOURS)]) for channel in CHANNELS)
    return "\n".join([f"SN,{headers}", *rows])


def examine(content, known=None, **options):
    return examine_for(known or Known(), content.encode() if isinstance(content, str) else content, Options(**options))


def check(reading, hours=HOURS, measured=None):
    assert not reading.problems
    readings = reading.readings
    assert (list(readings.serials), readings.hours) == (CHANNELS, tuple(hours))
    (series,) = readings.series.values()
    assert series.numbers.tolist() == [[value(channel, at) for channel in CHANNELS] for at in measured or hours]


def benchlink(hours):
    header = "Scan,Time," + ",".join(f"{one} (OHM),Alarm {one}" for one in CHANNELS)
    rows = [
        f"{number},{stamp(at, '%m/%d/%Y %H:%M:%S')}:{number % 900:03}," + values(at).replace(",", ",0,") + ",0"
        for number, at in enumerate(hours, 1)
    ]
    return "\n".join(["Name:,Load life", "Acquisition Date:,3/14/2025 9:00:00 AM", "Total Channels:,3", header, *rows])


def test_a_scanners_export():
    check(examine(benchlink(HOURS).encode("utf-16")))


@pytest.mark.parametrize(
    "style",
    ["%Y-%m-%dT%H:%M:%SZ", "%d.%m.%Y %H:%M", "%Y. %m. %d. %H:%M", "%m/%d/%y %I:%M:%S %p", "%d-%b-%Y", "%d.%m.%y"],
)
def test_dates_in_a_column_or_in_the_header(style):
    times = [stamp(at, style) for at in HOURS]
    check(examine(log(times, "Vuxgoq")))
    check(examine(wide(",".join(times))))
    check(examine(wide(",".join(f"R ({time})" for time in times))))


def test_zones_are_allowed_for():
    check(examine(log(["2025-03-14T09:00+01:00", "2025-04-04T10:00+02:00", "2025-04-25T08:00Z"])))


@pytest.mark.parametrize("by_specimen", [False, True])
@pytest.mark.parametrize("header", ["Channel,Date,Time,Reading", "Baxgev,Jipvux,Zybqoq,Gevbax"])
def test_readings_with_a_time_each_are_gathered_into_scans(header, by_specimen):
    rows = [
        f"{one},{stamp(at, '%m/%d/%Y,%H:%M:%S', 100 * n)},{value(one, at)}"
        for at in HOURS
        for n, one in enumerate(CHANNELS)
    ]
    check(examine("\n".join([header, *(sorted(rows) if by_specimen else rows)])))


def test_a_channel_that_was_missed_does_not_join_the_scan_before():
    rows = [f"{one},{stamp(at, seconds=n)},{value(one, at)}" for at in HOURS for n, one in enumerate(CHANNELS)]
    del rows[3]
    readings = examine("\n".join(["Channel,Time,R", *rows])).readings
    assert readings.hours == HOURS
    assert readings.series["R"].numbers[2, 0] == value("101", 1008)


@pytest.mark.parametrize("relative", [False, True])
def test_a_keithley_buffer(relative):
    times = "Relative Time" if relative else "Date,Time,Fractional Seconds"
    rows = [
        f"{value(one, at)},Ohm,10000,5.5,F,Rear,"
        + (f"{at * 3600 + n * 0.4:.6f}" if relative else f"{stamp(at, '%m/%d/%Y,%H:%M:%S', n)},.{n}25")
        + f",{one},"
        for at in HOURS
        for n, one in enumerate(CHANNELS)
    ]
    header = f"Reading,Unit,Range Digits,Disp Digits,Math,Terminal,{times},Channel,CH Label"
    check(examine("\n".join(["Style,Standard", "Count,9", "Base Time,03/14/2025 09:00:00.000", header, *rows])))


def segment(at, rows, step=1):
    settings = f"\nChannels,3\nDate,{stamp(at, '%Y/%m/%d')}\nTime,09:00:00.25"
    settings += f"\nY_Unit_Label,Ohms,Ohms,Ohms\nX0,0\nDelta_X,{step}"
    return "\n".join([settings, "***End_of_Header***", "X_Value,101,102,103,Comment", *rows])


@pytest.mark.parametrize(
    "body",
    [
        segment(0, [f"{at * 3600 + 0.02:.6f},{values(at)}" for at in HOURS]),
        segment(0, [f",{values(at)}" for at in HOURS], 504 * 3600),
        "\n".join(segment(at, [f"0.000000,{values(at)}"]) for at in HOURS),
    ],
)
def test_a_labview_file(body):
    content = f"LabVIEW Measurement,\nWriter_Version,2\n***End_of_Header***\n{body}".replace(",", "\t")
    check(examine(content))
    check(examine(content.replace(".", ",")))


def test_a_long_log_asks_for_its_readouts():
    content = benchlink(range(0, 1010, 2))
    question = examine(content, Known(planned_hours=(500, 1000, 2000))).question
    assert "505 scans (B5:B509)" in str(question.text)
    assert question.answers[0].options == {"scans": (0, 500, 1000)}
    check(examine(content, scans=(0, 500, 1000)), (0, 500, 1000))
    assert all(examine(content, **answer.options).readings for answer in examine(content).question.answers)
    assert "no scan of its own at 2000 h" in str(examine(content, scans=(0, 2000)).problems[0])


def test_a_chosen_scan_gets_no_hours_that_it_did_not_have():
    check(examine(benchlink([0, 492, 1003, 1100]), scans=(0, 500, 1000)), (0, 492, 1000), (0, 492, 1003))


def test_scans_are_chosen_from_a_column_of_hours_too():
    check(examine(log(range(0, 1009, 8), "Hours", range(0, 1009, 8)), scans=HOURS))


def test_a_fault_in_a_chosen_scan_is_named_by_its_cell_on_the_sheet():
    content = benchlink(range(0, 1010, 2)).replace(f"{value('101', 500)},0,{value('102', 500)}", "2205.3,0,oops")
    assert "E255" in str(examine(content, scans=(0, 500)).problems[0])


def test_a_single_scan_needs_its_hours():
    assert "single scan" in str(examine(benchlink([504])).question.text)
    check(examine(benchlink([504]), hours=504.0), [504])


def test_the_order_of_day_and_month_is_asked_only_where_it_matters():
    content = log(["01/02/2025", "01/03/2025", "01/04/2025"])
    spans = [examine(content, **answer.options).readings.hours[-1] for answer in examine(content).question.answers]
    assert spans == [59 * 24, 48]
    assert examine(content, Known(started_on=date(2025, 1, 2))).readings.hours == (0, 24, 48)
    assert examine(log(["01/02/2025 08:00", "01/02/2025 10:00", "01/02/2025 18:00"])).readings.hours == (0, 2, 10)


def test_hours_go_on_from_what_the_test_knows():
    stored = examine(benchlink([0]), hours=0.0).readings
    known = Known(started_on=START.date(), stored=stored)
    check(examine(benchlink(HOURS[1:]), known), HOURS[1:])
    check(examine(benchlink(HOURS), replace(known, started_on=date(2025, 1, 1))))
    dated = replace(known, dates={500.0: date(2025, 4, 4)})
    check(examine(benchlink(HOURS[1:]), dated), (500, 1004), HOURS[1:])
    assert "is a date" in str(examine(benchlink(HOURS[1:]), Known(stored=stored)).question.text)


def test_dates_after_an_initial_column_need_the_start():
    content = wide("Initial,2025-04-04,2025-04-25")
    assert "is a date" in str(examine(content).question.text)
    check(examine(content, Known(started_on=START.date())))


@pytest.mark.parametrize("header", ["Hours", "Vuxgoq"])
def test_stated_hours_go_before_dates(header):
    times = [f"{stamp(at)},{own}" for at, own in zip(HOURS, (0, 480, 960), strict=True)]
    check(examine(log(times, f"Date,{header}")), (0, 480, 960), HOURS)


def test_a_date_beside_hours_in_the_header_changes_nothing():
    check(examine(wide("0 h (2025-01-01),504 h (2025-03-01),1008 h (2025-06-01)")))
    check(examine("Measured,2025-01-01,2025-03-01,2025-06-01\n" + wide("0 h,504 h,1008 h")))
    rows = wide("0,504,1008").split("\n")
    check(examine("\n".join([f"{rows[0]},Date", *(f"{row},2025-03-1{n}" for n, row in enumerate(rows[1:]))])))


def test_a_dates_number_is_never_taken_for_hours():
    days = ["45730", "45751", "45772"]
    check(examine(log(days, "Date")))
    for content in (log(days), wide(",".join(days))):
        check(examine(content, **examine(content).question.answers[0].options))
    assert "A3" in str(examine(log([stamp(0), stamp(504), stamp(600)]).replace(stamp(504), "45751")).problems[0])


def test_durations_as_text():
    check(examine(log(["0:00", "504:00", "1008:00"])))
    check(examine(log(["00:00:00", "21d 00:00:00", "42d 00:00:00"])))
    check(examine(wide("0:00,504:00:00,1008:30")), (0, 504, 1008.5), HOURS)


def _sheets(times):
    by_readout = [
        ["Time", *CHANNELS],
        *([time, *(value(one, at) for one in CHANNELS)] for time, at in zip(times, HOURS, strict=True)),
    ]
    return by_readout, [["SN", *times], *([one, *(value(one, at) for at in HOURS)] for one in CHANNELS)]


@pytest.mark.parametrize("write", WRITERS)
def test_a_workbooks_dates(write):
    for rows in _sheets([START.date() + timedelta(hours=at) for at in HOURS]):
        check(examine(write(Data=rows)))


@pytest.mark.parametrize("style", ["[h]:mm", "[hh]:mm:ss", "h:mm"])
@pytest.mark.parametrize("write", [xlsx, xls])
def test_a_workbooks_durations(write, style):
    for rows in _sheets([(at / 24, style) for at in (0, 504.5, 2000)]):
        check(examine(write(Data=rows)), (0, 504.5, 2000), HOURS)


def test_durations_in_opendocument():
    for rows in _sheets(["PT0H00M00S", "PT504H30M00S", "P42D"]):
        content = unzipped(WRITERS[2](Data=rows))["content.xml"].decode()
        for span in ("PT0H00M00S", "PT504H30M00S", "P42D"):
            content = content.replace(
                f"><text:p>{span}", f' office:value-type="time" office:time-value="{span}"><text:p>'
            )
        check(examine(zipped({"content.xml": content})), (0, 504.5, 1008), HOURS)


def test_two_columns_of_dates_are_asked_about():
    content = log([f"{stamp(at / 2)},{stamp(at)}" for at in HOURS], "Loaded,Measured")
    question = examine(content).question
    assert "Columns A and B" in str(question.text)
    check(examine(content, **question.answers[1].options))


def test_dates_time_readouts_that_are_only_numbered():
    check(examine(log([f"{number},{stamp(at)}" for number, at in enumerate(HOURS, 1)], "Readout,Date")))


def test_the_first_date_of_changes_is_not_the_start():
    content = "SN,ΔR % 2025-04-04,ΔR % 2025-04-25\nK1,0.1,0.2\nK2,0.4,3\nK3,0.2,0.3"
    assert "is a date" in str(examine(content).question.text)
    assert examine(content, Known(started_on=START.date())).readings.hours[-2:] == HOURS[1:]
    assert "is a date" in str(examine(content.replace("ΔR % ", "")).question.text)
    leakage = "SN,2025-04-04,2025-04-25\nK1,1.1,1.2\nK2,4.4,4.3\nK3,2.2,3.3"
    assert examine(leakage).readings.hours == (0, 504)


def test_a_channel_goes_by_the_name_that_the_test_knows():
    content = benchlink(HOURS).replace("101 (OHM)", "1 <101> (OHM)").replace("102 (OHM)", "102 <R2> (OHM)")
    check(examine(content, Known(serials=CHANNELS)))


def test_a_single_readout_keeps_its_clock_unread():
    content = "\n".join(["No,Time,R", *(f"{one},{stamp(0, seconds=int(one))},{value(one, 504)}" for one in CHANNELS)])
    check(examine(content, hours=504.0), [504])


def test_blocks_keep_the_hours_of_their_titles():
    blocks = (
        [f"{at} h", "SN,Date,R", *(f"{one},{stamp(1.2 * at)},{value(one, at)}" for one in CHANNELS), ""] for at in HOURS
    )
    check(examine("\n".join(line for block in blocks for line in block)))


def test_specimens_named_by_two_columns_can_have_dates():
    places = [(board, place, 2200.5 + ord(board) + place) for board in "AB" for place in (1, 2, 3)]
    by_reading = [f"{board},{place},{stamp(at)},{size + at / 800}" for at in HOURS for board, place, size in places]
    by_specimen = [f"{board},{place},{size},{size + 1},{size + 2}" for board, place, size in places]
    for header, rows in (("Date,R", by_reading), (",".join(map(stamp, HOURS)), by_specimen)):
        readings = examine("\n".join([f"Board,Position,{header}", *rows])).readings
        assert (len(readings.serials), readings.hours) == (6, HOURS)
