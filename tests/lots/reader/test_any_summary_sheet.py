"""Random tests, written as summary sheets in random forms, are read right or asked about."""

import random
from datetime import date

from lots.reader.history import criterion_key, read_history
from lots.reader.options import Options
from relstats.tally import to_cumulative

KEYS = ("0.5%", "2%", "4%", "total")


def columns(chance, by_band):
    """Each column's header, and its cell from the specimens and the failures by band."""
    counted = (lambda bands: bands) if by_band else to_cumulative
    names = chance.choice([["0.5%", "2%", "4%"], *[["0,5–2%", "2–4%", "über 4%"]] * by_band])
    names = [*names, chance.choice(["Total", "Open", "Zárlat", "Totalausfall", "Xyzzy"])]
    cell = chance.choice(["{0}", "{0}/{1}"]).format
    found = [(name, lambda n, bands, at=at: cell(counted(bands)[at], n)) for at, name in enumerate(names)]
    if names[-1] != "Total" and chance.random() < 0.6:
        found.append((chance.choice(["Total", "Sum", "Összesen", "Plugh"]), lambda n, bands: sum(bands)))
    if chance.random() < 0.4:
        found.insert(0, (chance.choice(["Good", "<0.5%", "Jó db", "Frob"]), lambda n, bands: n - sum(bands)))
    return found


def test_none_is_misread():
    read = 0
    for seed in range(300):
        chance = random.Random(seed)
        by_band = chance.random() < 0.5
        written = columns(chance, by_band)
        tests = [(chance.randint(40, 99), chance.choices([0, 0, 1, 2, 3], k=4)) for _ in range(chance.randint(1, 5))]
        lines = [";".join(["Type;Lot;End;n;Hours", *(name for name, _ in written)])]
        for lot, (n, bands) in enumerate(tests):
            name = chance.choice(["A", "", "ditto"]) if lot else "A"
            lines.append(";".join([f"{name};{lot};2025-06-16;{n};1000", *(str(cell(n, bands)) for _, cell in written)]))
        sheet, counted = "\n".join(lines), "band" if by_band else "cumulative"
        history = read_history(sheet.encode(), Options(), set(), "", date(2026, 1, 1), counted)
        found = [{criterion_key(name): count for name, count in row.failures.items()} for row in history.rows]
        # A criterion without a column is asked about once the specification is known.
        if history.problems.messages or set(found[0]) != set(KEYS):
            continue
        read += 1
        assert history.counted == counted, sheet
        for row, failures, (n, bands) in zip(history.rows, found, tests, strict=True):
            assert (row.values["type"], row.values["specimens"]) == ("A", n), sheet
            assert [failures[key] for key in KEYS] == list(bands if by_band else to_cumulative(bands)), sheet
    assert read > 200
