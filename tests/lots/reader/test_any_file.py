"""Random tests in random mixtures of forms read back equal, and damaged files are refused cleanly."""

import csv
import io
import random
from decimal import Decimal

import pytest

from lots.reader.options import Options
from lots.reader.read import examine
from tests.bench import FILES
from tests.lots.reader.writers import WRITERS, unzipped, zipped

LANGUAGES = [
    {"serial": "Specimen", "hours": "Hours", "at": "{} h", "start": "Initial", "open": "open", "mean": "Mean"},
    {"serial": "Minta", "hours": "Idő (óra)", "at": "{} óra", "start": "Kezdeti", "open": "szakadt", "mean": "Átlag"},
    {
        "serial": "Prüfling",
        "hours": "Zeit [h]",
        "at": "nach {} Std.",
        "start": "Anfangswert",
        "open": "offen",
        "mean": "Mittelwert",
    },
]


def random_test(pick):
    hours = [0, *sorted(pick.sample([24, 96, 168, 500, 1000, 2000, 10_000], pick.randint(1, 4)))]
    shape = pick.choice(["R{:02}", "{:03}", "{}", "2024-{:03}"])
    serials = [shape.format(number) for number in pick.sample(range(1, 400), pick.randint(2, 7))]
    scales = dict(pick.sample([("R", pick.choice([10, 4700])), ("Q", 50)], pick.randint(1, 2)))
    values = {}
    for name, scale in scales.items():
        for serial in serials:
            for at in hours:
                value = Decimal(f"{scale * pick.uniform(0.97, 1.03):.2f}")
                values[name, serial, at] = (
                    pick.choice([value] * 12 + [None, "open"]) if at and serial != serials[0] else value
                )
    return list(scales), serials, hours, values


def as_table(pick, names, serials, hours, values, words):
    layout = pick.choice(["specimen", "reading", "readout"] if len(names) == 1 else ["specimen", "reading"])
    if layout == "specimen":
        start = pick.choice([words["start"], words["at"].format(0)])
        header = [f"{name} {words['at'].format(at) if at else start}" for name in names for at in hours]
        rows = [[serial, *(values[name, serial, at] for name in names for at in hours)] for serial in serials]
        return [words["serial"], *header], rows, [words["mean"], *[Decimal("1.25")] * len(header)]
    if layout == "reading":
        rows = [[s, Decimal(at), *(values[name, s, at] for name in names)] for s in serials for at in hours]
        return [words["serial"], words["hours"], *names], rows, None
    return (
        [words["hours"], *serials],
        [[Decimal(at), *(values[names[0], s, at] for s in serials)] for at in hours],
        None,
    )


def as_file(pick, test):
    words = pick.choice(LANGUAGES)
    header, rows, summary = as_table(pick, *test, words)
    pick.shuffle(rows)
    case = pick.choice([str, str, str.upper])
    table = [[case(header[0]), *header[1:]], *rows] + [[], summary] * bool(summary and pick.random() < 0.4)
    table = [["Endurance test, oven 3"], []] * pick.randint(0, 1) + table
    margin, form = [None] * pick.choice([0, 0, 2]), pick.choice(["text"] * 3 + list(WRITERS))
    comma, as_text, spaces = pick.random() < 0.5, form == "text" or pick.random() < 0.3, pick.choice(["", "", " "])

    def written(cell):
        if isinstance(cell, Decimal) and as_text:
            text = pick.choice(
                [f"{cell}", f"{cell}", f"{cell:,}".replace(",", "\u00a0"), f"{cell:.6E}"] if cell % 1 else [f"{cell}"]
            )
            return spaces + text.replace(".", "," if comma else ".")
        return float(cell) if isinstance(cell, Decimal) else {None: "", "open": words["open"]}.get(cell, cell)

    table = [list(map(written, margin + row)) for row in table]
    if form != "text":
        return form(**({"Cover": [["Laboratory 2"]]} if pick.random() < 0.5 else {}), Data=table)
    out, delimiter = io.StringIO(newline=""), pick.choice(",;\t")
    out.write(f"sep={delimiter}\r\n" * (pick.random() < 0.15))
    csv.writer(out, delimiter=delimiter, lineterminator=pick.choice(["\n", "\r\n", "\r"])).writerows(table)
    return out.getvalue().encode(pick.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1250"]))


@pytest.mark.parametrize("batch", range(4))
def test_a_random_test_reads_back_equal(batch):
    for seed in range(100 * batch, 100 * batch + 100):
        pick = random.Random(seed)
        names, serials, hours, values = test = random_test(pick)
        content = as_file(pick, test)
        reading = examine(content, Options(), dict.fromkeys(names, ""))
        assert reading.problems == [], (seed, content[:400])
        found = reading.readings
        assert (sorted(found.serials), list(found.hours)) == (sorted(serials), hours), (seed, content[:400])
        for (name, serial, at), value in values.items():
            cell = found.series[name].cell(hours.index(at), found.serials.index(serial))
            assert cell == (float(value) if isinstance(value, Decimal) else value), (seed, name, serial, at)


SPLINTERS = [b'"', b"\n", b"\0", b";", b",", b"-", b"9" * 30, b"e999", b"<", b"\xff", b" h", b"%", b"\t", b"nan", b"0"]


def damage(pick, content):
    data = bytearray(content)
    for _ in range(pick.choice([1, 1, 3, 12])):
        at = pick.randrange(len(data) + 1)
        splinter = pick.choice([*SPLINTERS, b"", pick.randbytes(1), data[max(0, at - 40) : at]])
        data[at : at + pick.choice([len(splinter), len(splinter), 0, 20])] = splinter
    return bytes(data)


def fuzz(seeds):
    outcomes = set()
    samples = [path.read_bytes() for path in sorted(FILES.iterdir())]
    for seed in seeds:
        pick = random.Random(seed)
        content = pick.choice(samples) if seed % 2 else as_file(pick, random_test(pick))
        if content.startswith(b"PK") and pick.random() < 0.8:
            parts = unzipped(content)
            name = pick.choice([name for name in parts for _ in range(4 if "sheet" in name else 1)])
            content = zipped(parts | {name: damage(pick, parts[name])})
        else:
            content = damage(pick, content)
        reading = examine(content, Options(values=pick.choice(["", "", "", "change"])))
        assert (reading.readings is None) == bool([str(problem) for problem in reading.problems]), seed
        outcomes.add(reading.readings is None)
    return outcomes


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_damaged_file_is_read_or_refused_and_never_crashes():
    assert fuzz(range(800)) == {True, False}
