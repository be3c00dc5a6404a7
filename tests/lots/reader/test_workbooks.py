import re
import struct
from datetime import date

import pytest

from lots.reader.options import Options
from lots.reader.read import read_file
from relstats.messages import InputError
from tests.lots.reader.writers import ERROR, WRITERS, ods, unzipped, xlsx, zipped

HEADER = ["Specimen", "0 h", "1000 h"]
TABLE = [HEADER, ["A", 100, 101], ["B", 100, 102]]
SHEET = "xl/worksheets/sheet1.xml"
every_format = pytest.mark.parametrize("write", WRITERS)


def last(content, **options):
    readings = read_file(content, Options(**options))
    return dict(zip(readings.serials, next(iter(readings.series.values())).cells(-1), strict=True))


def edited(content, part, change):
    parts = unzipped(content)
    return zipped(parts | {part: change(parts[part])})


@every_format
def test_a_cell_formatted_as_percent_is_read_as_it_is_shown(write):
    content = write(S=[HEADER, ["A", 0, (0.047, "0.0%")], ["B", 0, 0.3]])
    assert last(content, values="change") == {"A": 4.7, "B": 0.3}


@every_format
def test_a_serial_number_keeps_the_zeros_that_its_format_shows(write):
    assert last(write(S=[HEADER, [(7, "000"), 1, 1], [7, 1, 2]])) == {"007": 1, "7": 2}


@every_format
@pytest.mark.parametrize(("cell", "text"), [(ERROR, "spreadsheet error"), (date(2021, 5, 1), "2021-05-01")])
def test_an_error_or_a_date_is_refused_with_its_cell(write, cell, text):
    with pytest.raises(InputError, match=f"Cell C3: .*{text}"):
        last(write(S=[HEADER, ["A", 100, 100], ["B", 100, cell]]))


@every_format
def test_two_sheets_with_readings_are_asked_about(write):
    content = write(Cover=[["Endurance test"]], First=TABLE, Second=[HEADER, ["C", 1, 2]])
    with pytest.raises(InputError, match="Choose the sheet: “Cover”, “First”, “Second”"):
        last(content)
    assert (last(content, sheet="second"), last(content, sheet="2")) == ({"C": 2}, {"A": 101, "B": 102})


def test_a_formula_that_was_never_computed_is_not_an_empty_cell():
    with pytest.raises(InputError, match=r"Cell C2: “=B2\*1.1”"):
        last(xlsx(S=[HEADER, ["A", 100, "=B2*1.1"], ["B", 100, 100]]))


def test_a_unit_in_the_number_format_is_the_cells_unit():
    assert last(xlsx(S=[HEADER, ["A", "4700 Ω", (4.71, '0.00" kΩ"')]])) == {"A": 4710}


@pytest.mark.parametrize(
    "respell",
    [
        lambda xml: re.sub(rb' r="\w+"', b"", xml),
        lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
        lambda xml: re.sub(rb'<c (r="\w+")([^>]*)>', rb"<c\2 \1>", xml),
    ],
)
def test_errors_are_found_however_the_xml_is_spelt(respell):
    with pytest.raises(InputError, match="Cell C3: “#DIV/0!”"):
        last(edited(xlsx(S=[HEADER, ["A", 100, 100], ["B", 100, ERROR]]), SHEET, respell))


def test_a_vast_extent_is_refused_but_distant_formatting_is_not():
    def with_cell(cell):
        return edited(
            xlsx(S=TABLE),
            SHEET,
            lambda xml: xml.replace(b"</sheetData>", b'<row r="1048576">%s</row></sheetData>' % cell),
        )

    assert last(with_cell(b'<c r="XFD1048576" s="0"/>')) == {"A": 101, "B": 102}
    with pytest.raises(InputError, match="25 million cells"):
        last(with_cell(b'<c r="XFD1048576"><v>1</v></c>'))


def test_a_row_repeated_a_billion_times_is_refused():
    repeated = b'<table:table-row table:number-rows-repeated="1000000000">'
    with pytest.raises(InputError, match="25 million cells"):
        last(edited(ods(S=TABLE), "content.xml", lambda xml: xml.replace(b"<table:table-row>", repeated)))


def test_an_archive_that_unpacks_hugely_is_refused_whatever_size_it_declares():
    bomb = edited(xlsx(S=TABLE), SHEET, lambda xml: xml + b" " * 40_000_000)
    with pytest.raises(InputError, match="unpacks to far more"):
        last(bomb)
    size = len(unzipped(bomb)[SHEET])
    with pytest.raises(InputError, match="damaged"):
        last(bomb.replace(struct.pack("<I", size), struct.pack("<I", size - 40_000_000)))


@every_format
def test_a_column_of_bare_numbers_beside_one_formatted_as_percent_is_asked_about(write):
    content = write(S=[["SN", "500 h", "1000 h"], ["A", (0.001, "0.0%"), 0.006]])
    with pytest.raises(InputError, match=r"C2: “0\.006” has no unit"):
        last(content, values="change")
    assert last(content, values="change", unit="%") == {"A": 0.006}


def test_times_as_a_workbook_holds_them():
    in_days = xlsx(S=[["SN", (0, '0" days"'), (21, '0" days"')], ["A", 1, 2]])
    fractional = xlsx(S=[["SN", 0, 168.125], ["A", 1, 2]])
    assert [read_file(content, Options()).hours for content in (in_days, fractional)] == [(0, 504), (0, 168.125)]
