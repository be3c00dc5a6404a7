"""A long text file is read in bulk, with exactly the results and messages of reading it cell by cell."""

import random

import numpy as np
import pytest

from lots.reader.language import numerals
from lots.reader.language.cells import Style, parse_column
from lots.reader.language.marks import Marks
from lots.reader.language.units import parse_unit
from lots.reader.opening import delimited, packed
from lots.reader.options import Options
from lots.reader.read import examine

ODD = [
    *("", " ", "open", "szakadás", "n/a", "OL", "9.9E37", "+9.91E+37", "<5", "1k0", "1.002 kΩ", "1 002", "1_0", "nan"),
    *("-", "+", ".", "e", "1e", "e5", "1e+", "1e1e1", "1e1.5", "1.2.3", "--1", "1-", "-0", "5.", ".5", "1e400", "١٢"),
    *("1,004", "1.004", "1.234,5", "#REF!", "9007199254740993", "1e23", "0." + "0" * 30 + "1", "x" * 300, " 1000"),
]


def number(chance):
    digits = "".join(chance.choices("0123456789", k=chance.randint(1, 17)))
    cut = chance.randint(0, len(digits))
    power = chance.choice(["", "", f"e{chance.randint(-30, 30)}", f"E{chance.randint(-9, 9):+03}"])
    return chance.choice(["", "", "-", "+"]) + digits[:cut] + chance.choice([".", ".", ",", ""]) + digits[cut:] + power


@pytest.mark.parametrize("marks", [Marks(), Marks.given("."), Marks.given(","), Marks(unsure=".,")])
@pytest.mark.parametrize("units", [("", ""), ("kΩ", "Ω"), ("pF", "F"), ("V", "Ω")])
def test_numbers_are_the_same_to_the_last_bit(monkeypatch, marks, units):
    monkeypatch.setattr(numerals, "_BATCH", 700)
    chance = random.Random(f"{marks}{units}")
    cells = [number(chance) for _ in range(1500)] + ODD
    cells += ["".join(chance.choices("0123.,+-eE", k=chance.randint(1, 6))) for _ in range(500)]
    column = delimited.split("".join(f"{cell};x\n" for cell in ["1"] * 300 + cells), ";").columns[0][300:]
    assert isinstance(column, packed.Packed)
    style = Style(marks, *(parse_unit(unit) if unit else None for unit in units))
    bulk, single = parse_column(column, style), parse_column(cells, style, "\n".join(cells))
    assert list(map(repr, bulk.numbers.tolist())) == list(map(repr, single.numbers.tolist()))
    assert np.array_equal(bulk.marks, single.marks)
    assert (bulk.specials, bulk.with_unit) == (single.specials, single.with_unit)
    assert [(at, str(m)) for at, m in bulk.problems.items()] == [(at, str(m)) for at, m in single.problems.items()]


def random_file(chance):
    delimiter, mark = chance.choice([",.", ";,", ";.", "\t.", "\t,"])
    shape, odd = chance.choice([".2f", ".3f", ".0f", "+.6E"]), chance.choice([[""], ["", "open", "OL"], ODD])

    def reading():
        usual = format(chance.gauss(1000, 3), shape).replace(".", mark)
        return chance.choice(odd) if chance.random() < 0.02 else usual

    names = [f"{chance.choice('SŐ')}{n}" for n in range(chance.randint(20, 90))]
    if chance.random() < 0.6:
        rows = [["Specimen", "0 h", "500 h", "1000 h"], *([name, reading(), reading(), reading()] for name in names)]
    else:
        rows = [["specimen", "hours", "R [kΩ]"], *([name, at, reading()] for name in names for at in ("0", "500"))]
    for _ in range(chance.randint(0, 2)):
        row = chance.choice(rows)
        extra = chance.choice([[], rows[0], row, row[:-1], [*row, "remark"], [*row[:-1], reading()]])
        rows.insert(chance.randint(2, len(rows)), extra)
    top = chance.choice([[], [['"Endurance\ntest"'], []]])
    end = chance.choice([[], [[], ["Mean", reading(), reading()]], [["Measured with the bench meter. " * 3]]])
    return chance.choice(["\n", "\r\n"]).join(map(delimiter.join, top + rows + end)).encode()


def outcome(reading):
    found = reading.readings or reading.partial
    series = found and {name: (repr(s.numbers.tolist()), s.marks.tolist()) for name, s in found.series.items()}
    said = [str(message) for message in (*reading.notes, *reading.problems)]
    return reading.how, said, found and (list(found.serials), found.hours), series, reading.table.columns


def test_files_give_the_same_results_and_messages(monkeypatch):
    monkeypatch.setattr(delimited, "_HEAD_LINES", 8)
    monkeypatch.setattr(packed, "_STRETCH", 101)
    read = 0
    for seed in range(60):
        content = random_file(random.Random(seed))
        monkeypatch.setattr(packed, "FEWEST", 10**9)
        single = examine(content, Options())
        monkeypatch.setattr(packed, "FEWEST", 2)
        bulk = examine(content, Options())
        assert isinstance(bulk.table.columns[0], packed.Packed)
        assert outcome(bulk) == outcome(single), seed
        read += bulk.readings is not None
    assert 15 < read < 60


def test_a_packed_column_reads_like_a_list():
    cells = ["a\nb", *(f"Ő{n}" for n in range(2000))]
    table = delimited.split('"a\nb",1\n' + "\n".join(cells[1:]), ",")
    column = table.columns[0]
    assert isinstance(column, packed.Packed)
    assert (list(column), column[-1], column[::-1], column[5:9]) == (cells, cells[-1], cells[::-1], cells[5:9])
    assert column[:1] + column[1:] == column[:-1] + column[-1:] == cells
    with pytest.raises(IndexError):
        column[len(cells)]
    table.put(3, 1, "x")
    assert table.row(3) == ["Ő2", "x"]


@pytest.mark.parametrize(
    ("cells", "fewest"),
    [
        (["0", "500", "1000"] * 500, 3),
        (["0", "0", "5", "50", "50"] * 300 + ["0"], 3),
        ([f"Ő{n // 3}" for n in range(1500)], 500),
        (["0", "500"] * 700 + ["0", "5000", "500"], 1403),
        ([""] * 1500, 1),
        (["x" * 60, "y"] * 700, 1400),
    ],
)
def test_repeated_names_become_text_once(cells, fewest):
    fewer, codes = delimited.split("".join(f"{cell},x\n" for cell in cells), ",").columns[0].repeats()
    assert ([fewer[code] for code in codes], len(fewer)) == (cells, fewest)
    assert list(dict.fromkeys(fewer)) == list(dict.fromkeys(cells))


@pytest.mark.parametrize("last", ["1,004", "1000,5", "1.004", "1.000.000", "1,000.5", "open", "1.0005 kΩ"])
@pytest.mark.parametrize("usual", ["1000.25", "1000,25", "1.002", "1000"])
def test_the_last_cell_has_its_say_on_the_decimal_mark(monkeypatch, usual, last):
    rows = ["Specimen;0 h;500 h", *(f"S{n};{usual};{usual}" for n in range(1400)), f"S1400;{usual};{last}"]
    bulk = examine("\n".join(rows).encode(), Options())
    monkeypatch.setattr(packed, "FEWEST", 10**9)
    assert outcome(bulk) == outcome(examine("\n".join(rows).encode(), Options()))
