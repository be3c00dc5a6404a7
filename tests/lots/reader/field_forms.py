"""A simulated test, and the many ways in which laboratories write one down."""

import csv
import io
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal

from tests.lots.reader.writers import xlsx

LIMITS = (0.5, 2, 4)
# Percent by the last readout. None is near a limit at any readout, so that rounding in a file changes no failure.
DRIFTS = (0.11, 0.16, 0.23, 0.31, 0.87, 1.3, 2.9, 5.3)
START = datetime(2025, 3, 14, 8)  # noqa: DTZ001
WORDS = {
    **{"serial": "Specimen", "hours": "Hours", "value": "R", "stress": "Temperature", "load": "Current (mA)"},
    **{"site": "Site", "bin": "Bin", "difference": "Diff", "low": "LimitL", "high": "LimitU", "mean": "Mean"},
    **{"control": "CTRL", "remark": "Remark", "board": "Board", "position": "Position", "clock": "Time"},
    **{"seconds": "Relative Time", "thousands": "Thousands of hours", "fraction": "ΔR/R", "ratio": "Relative Change"},
    **{"percent": "Maintenance", "scan": "Scan"},
}


def invented_words(pick):
    syllables = [first + second for first in "bgjvzq" for second in ("ax", "ev", "ip", "ux", "yb", "oq")]
    pairs = pick.sample([one + other for one in syllables for other in syllables], len(WORDS))
    return dict(zip(WORDS, map(str.capitalize, pairs), strict=True))


@dataclass
class Truth:
    hours: list[int]
    values: dict[str, list[Decimal | str]]

    def failed_at(self, percent):
        def found(row):
            return (
                at for at, x in zip(self.hours, row, strict=True) if x == "open" or abs(x / row[0] - 1) * 100 > percent
            )

        return sorted(at for row in self.values.values() if (at := next(found(row), None)))


def simulated(pick):
    hours = pick.choice([[0, 504, 1008], [0, 168, 504, 1008], [0, 240, 480, 960, 1920], [0, 1008]])
    shape, scale = pick.choice(["K{:02}", "{}", "3{:02}", "A-{}"]), pick.choice([47, 2200, 680])
    values = {}
    for number in range(1, pick.randint(6, 14)):
        start, drift = scale * pick.uniform(0.99, 1.01), pick.choice(DRIFTS) if number > 1 else 2.9
        row = [start * (1 + drift * pick.uniform(0.99, 1.01) * at / hours[-1] / 100) for at in hours]
        values[shape.format(number)] = [Decimal(f"{one:.3f}") for one in row]
    return Truth(hours, values)


@dataclass
class Written:
    """`forms` names what is unusual about it. `truth` changes where the form itself adds to what happened."""

    truth: Truth
    words: dict[str, str]
    forms: list[str] = field(default_factory=list)

    def maybe(self, pick, name, chance=0.2):
        if found := pick.random() < chance:
            self.forms.append(name)
        return found

    def one_of(self, pick, *names):
        name = pick.choice(["", "", "", *names])
        self.forms += [name] * bool(name)
        return name

    def rows(self, pick, meaning=""):
        """By serial number, with control specimens."""
        rows = {serial: _meant(row, meaning) for serial, row in self.truth.values.items()}
        if self.maybe(pick, "controls", 0.15):
            size = next(iter(self.truth.values.values()))[0]
            for number in (1, 2):
                still = [size + Decimal(number) / 10 + Decimal(pick.randint(-1, 1)) / 1000 for _ in self.truth.hours]
                rows[f"{self.words['control']}{number}"] = _meant(still, meaning)
        return rows


def _meant(row, meaning):
    factor = {"fraction": 1, "ratio": 1, "percent": 100}.get(meaning)
    return [round((x / row[0] - (meaning == "fraction")) * factor, 6) for x in row] if factor else row


def _time(at, style):
    day = START + timedelta(hours=at)
    styles = {
        "dates": f"{day:%Y-%m-%d}",
        "durations": f"{at}:00",
        "seconds": at * 3600,
        "thousands": Decimal(at) / 1000,
    }
    return styles.get(style, at)


def by_specimen(pick, one):
    words, hours = one.words, one.truth.hours
    meaning, times = one.one_of(pick, "fraction", "ratio", "percent"), one.one_of(pick, "dates", "durations")
    rows = [[serial, *row] for serial, row in one.rows(pick, meaning).items()]
    name = f"{words[meaning]} " if meaning and not times else ""
    header = [words["serial"], *(_time(at, times) if times else f"{name}{at} h" for at in hours)]
    if meaning == "fraction":
        header, rows = [header[0], *header[2:]], [[row[0], *row[2:]] for row in rows]
    if meaning:
        return [header, *rows]
    numbers = list(zip(*(row[1:] for row in rows[: len(one.truth.values)]), strict=True))
    above = [[words["low"], *(min(c) * 9 / 10 for c in numbers)], [words["high"], *(max(c) * 11 / 10 for c in numbers)]]
    below = [[words["mean"], *(round(sum(column) / len(column), 3) for column in numbers)]]
    above, below = above * one.maybe(pick, "limit rows"), below * one.maybe(pick, "summary row")
    if not times and one.maybe(pick, "differences"):
        header.append(f"{words['difference']} {hours[-1]} h")
        for row in rows:
            row.append(row[-1] - row[1])
    elif not below and one.maybe(pick, "remark"):
        header.append(words["remark"])
        rows[1][-1:] = ["", f"open at {hours[-1]} h"]
        one.truth.values[rows[1][0]] = [*one.truth.values[rows[1][0]][:-1], "open"]
    table = [header, *above, *rows, *below]
    if one.maybe(pick, "stress column"):
        table = [[row[0], words["stress"] if row is header else 70 if row in rows else "", *row[1:]] for row in table]
    return table


def by_reading(pick, one):
    words, hours = one.words, one.truth.hours
    meaning, times = one.one_of(pick, "ratio"), one.one_of(pick, "seconds", "thousands", "durations", "dates")
    extras = {"stress": lambda at: 85, "load": lambda at: 20} if one.maybe(pick, "stress columns", 0.4) else {}
    if one.maybe(pick, "site and bin", 0.3):
        extras |= {"site": lambda at: at % 4 + 1, "bin": lambda at: pick.choice([1, 1, 1, 5])}
    time = words[times if times in words else "clock" if times else "hours"]
    rows = [
        [serial, *(extra(number) for extra in extras.values()), _time(at, times), cell]
        for number, (serial, row) in enumerate(one.rows(pick, meaning).items())
        for at, cell in zip(hours, row, strict=True)
    ]
    if pick.random() < 0.5:
        rows = [row for first in range(len(hours)) for row in rows[first :: len(hours)]]
    return [[words["serial"], *(words[name] for name in extras), time, words[meaning or "value"]], *rows]


def by_readout(pick, one):
    columns = dict(one.truth.values)
    if one.maybe(pick, "thermocouple", 0.5):
        columns = {f"{serial} (OHM)": row for serial, row in columns.items()}
        columns["120 (C)"] = [Decimal(pick.randint(690, 710)) / 10 for _ in one.truth.hours]
    if one.maybe(pick, "scanner", 0.5):
        times = [
            [n + 1, f"{START + timedelta(hours=at):%m/%d/%Y %H:%M:%S}:120"] for n, at in enumerate(one.truth.hours)
        ]
        header = [one.words["scan"], one.words["clock"]]
    else:
        times, header = [[at] for at in one.truth.hours], [one.words["hours"]]
    return [[*header, *columns], *([*time, *(row[at] for row in columns.values())] for at, time in enumerate(times))]


def _plain(one):
    header = [one.words["serial"], *(f"{at} h" for at in one.truth.hours)]
    return header, [[serial, *row] for serial, row in one.truth.values.items()]


def without_header(pick, one):
    one.forms.append("no header")
    return _plain(one)[1]


def folded(pick, one):
    one.forms.append("folded")
    (header, rows), gap = _plain(one), [""] * pick.randint(0, 1)
    half = -(-len(rows) // 2)
    return [header + gap + header, *(row + gap + [*rows[half:], []][at] for at, row in enumerate(rows[:half]))]


def named_twice(pick, one):
    one.forms.append("two names")
    header, rows = _plain(one)
    names = [one.words["board"], one.words["position"]]
    return [[*names, *header[1:]], *(["ABCDE"[at // 3], at % 3 + 1, *row[1:]] for at, row in enumerate(rows))]


def _readouts(pick, one):
    """For each readout, a table in the order of measuring."""
    for number, at in enumerate(one.truth.hours):
        rows = [[serial, row[number]] for serial, row in one.truth.values.items()]
        yield f"{at} h", [[one.words["serial"], one.words["value"]], *pick.sample(rows, len(rows))]


def in_blocks(pick, one):
    one.forms.append("blocks")
    gap = [""] * pick.randint(0, 1)
    blocks = [[[name, ""], *table] for name, table in _readouts(pick, one)]
    return [[cell for row in rows for cell in row + gap] for rows in zip(*blocks, strict=True)]


def _text(pick, table):
    out, (delimiter, mark) = io.StringIO(), pick.choice([(",", "."), (";", ","), ("\t", ".")])
    cells = [[f"{x:f}".replace(".", mark) if isinstance(x, Decimal) else x for x in row] for row in table]
    csv.writer(out, delimiter=delimiter).writerows(cells)
    return out.getvalue().encode()


def _sheet(table):
    return [[float(x) if isinstance(x, Decimal | int) else x for x in row] for row in table]


def write(pick, one):
    """The files, each with its name."""
    shape = pick.choice(
        [
            *[by_specimen, by_reading] * 4,
            by_readout,
            by_readout,
            without_header,
            folded,
            named_twice,
            in_blocks,
            "sheets",
            "files",
        ]
    )
    if shape == "sheets":
        one.forms.append(shape)
        return [("readings.xlsx", xlsx(**{name: _sheet(table) for name, table in _readouts(pick, one)}))]
    if shape == "files":
        one.forms.append(shape)
        return [(f"{name}.csv", _text(pick, table)) for name, table in _readouts(pick, one)]
    table = shape(pick, one)
    return [
        ("readings.xlsx", xlsx(Data=_sheet(table))) if pick.random() < 0.25 else ("readings.csv", _text(pick, table))
    ]
