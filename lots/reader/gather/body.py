"""Which rows under the header are data, and whose and when they are."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from lots.reader.language import words
from lots.reader.language.headers import Column, Role, describe, to_hours
from lots.reader.language.marks import Ambiguous, Marks, ambiguous, infer_time_marks
from lots.reader.opening.table import Raw, Table, quoted, text
from lots.reader.propose.header_row import Layout
from relstats.messages import MOST_PROBLEMS, Message
from relstats.readings import Bools

Codes = NDArray[np.intp]
_TAIL = 200
_PROSE = re.compile(r"[:=]|^#\D|^//|\D \D+ |^(?:Page|Seite|Lot|Batch|Group|Los|Gruppe) \d+( |$)|oldal$")
_QUANTILE = re.compile(r"[Pp]\d\d?|Q[13]|\d+ ?%")
_TIME = re.compile(r"([-−]?)\+?(\d[\d.,\s'’]*?|[.,]\d+)(?:[eE]([-+]?\d{1,2}))?\s*([^\W\d]*)\.?")


@dataclass
class Problems:
    """Everything wrong with a file, so that it is refused once."""

    found: list[tuple[int, int, Message]] = field(default_factory=list)
    count: int = 0
    table: Table | None = None

    def at(self, row: int, column: int, message: Message) -> None:
        row, column = self.table.source(row, column) if self.table else (row, column)
        self.add(Message("Cell %(cell)s: %(problem)s", cell=Table.place(row, column), problem=message), row, column)

    def add(self, message: Message, row: int = -1, column: int = -1) -> None:
        self.count += 1
        if len(self.found) < 20 * MOST_PROBLEMS:
            self.found.append((row, column, message))

    @property
    def messages(self) -> list[Message]:
        return [message for _, _, message in sorted(self.found, key=lambda found: found[:2])]


@dataclass
class Labels:
    """A column of names: row i has `names[codes[i]]`."""

    names: list[str]
    codes: Codes

    @classmethod
    def of(cls, cells: Sequence[Raw]) -> "Labels":
        code_of = dict.fromkeys(cells, 0)
        if len(code_of) == len(cells):
            codes = np.arange(len(cells))
        else:
            code_of = dict(zip(code_of, range(len(code_of)), strict=True))
            codes = np.fromiter(map(code_of.__getitem__, cells), np.intp, len(cells))
        raw = list(code_of)
        names = _cleaned(raw)
        if names == raw:
            return cls(names, codes)
        merged = {name: code for code, name in enumerate(dict.fromkeys(names))}
        return cls(list(merged), np.array([merged[name] for name in names], np.intp)[codes])

    def where(self, names: Sequence[str]) -> Bools:
        wanted = set(names)
        if not wanted:
            return np.zeros(len(self.codes), bool)
        return np.array([name in wanted for name in self.names], bool)[self.codes]

    @property
    def blank(self) -> Bools:
        return self.codes == self.names.index("") if "" in self.names else np.zeros(len(self.codes), bool)

    def fill_down(self) -> None:
        """A merged cell, or a name given only where it changes."""
        self.codes = self.codes[np.maximum.accumulate(np.where(self.blank, 0, np.arange(len(self.codes))))]


def _cleaned(raw: list[Raw]) -> list[str]:
    try:
        joined = "".join(raw)  # type: ignore[arg-type]
        if joined.isascii() and joined.isprintable() and not any(c in joined for c in " '="):
            return raw  # type: ignore[return-value]
    except TypeError:
        pass
    return [label(cell) for cell in raw]


def label(cell: Raw) -> str:
    """A name without the quoting that keeps it text in a spreadsheet."""
    name = " ".join(text(cell).split())
    if name.startswith('="') and name.endswith('"'):
        return name[2:-1]
    return name[1:] if re.match(r"'+[-=+@\d]", name) else name


def is_summary(name: str, numbered: bool) -> bool:
    """Whether a row so named holds statistics, conditions or a ruled line."""
    if re.search(r"[(\[]°[CF][)\]]$", name):
        return True
    name = re.sub(r"(?<=.)[(\[].*[)\]]", "", name)
    found = words.tokens(name)
    if not found:
        return bool(re.fullmatch(r"[-=_]{3,}", name)) or name in words.SUMMARY_SIGNS
    # A short word before a number or a letter begins a serial number: "Std A1", "MAX-A".
    if re.fullmatch(r"[^\W\d_]{2,3}(?:[ _-](?!of |von |aus )[\w -]{0,20}[1-9]0*|[_-][A-Z])", name):
        return False
    if re.match(r"[^\W\d]{3,}\.? [^\W\d]", name) and found[0] in words.SUMMARY:
        return True
    if re.search(r"[^\W\d]\d", name) or len(found) > 4:
        return False
    if found[-1].isdigit():
        return len(found[0]) > 3 and found[0] in words.SUMMARY
    if found[0].isdigit():
        return found[1] in ("sigma", "σ")
    if {*found, "".join(found)} & words.SUMMARY or set(found) <= words.ASIDE | {"room"}:
        return True
    if numbered and set(found) <= words.CHANGE | {"%"}:
        return True
    return (
        numbered and not any(map(str.isdigit, name)) and (name.endswith(":") or "".join(found) in words.SUMMARY_SIGNS)
    )


def another_header(cell: Raw) -> Message:
    return Message(
        "“%(text)s” begins a table with another header. Set the header row and the last row of one table.",
        text=quoted(cell),
    )


def _check_repeated_header(table: Table, layout: Layout, row: int, problems: Problems) -> None:
    """Rows under a header with other times must not be read by the first one."""
    for column in layout.values:
        cells = table.columns[column.index]
        if text(cells[row]) and words.fold(text(cells[row])) != words.fold(text(cells[layout.header_row])):
            problems.at(row, column.index, another_header(cells[row]))
            return


def data_rows(
    table: Table,
    layout: Layout,
    keys: Labels,
    filled: Bools,
    problems: Problems,
    notes: list[Message],
    known: Container[str],
) -> Bools:
    """Leave out empty rows, repeated headers, summary rows and footers.

    `keys` is the column that names a row. A row with a `known` serial number is no summary, whatever it is called.
    """
    key = layout.one(Role.HOURS if layout.kind == "readout" else Role.SERIAL)
    assert key
    blank = keys.blank & ~filled
    worded = [name for name in keys.names if name and name[-1] not in "0123456789" and not name[-1].isdigit()]
    first = [name for name in keys.names[:_TAIL] if name and not is_summary(name, False)]
    numbered = 2 * sum(any(map(str.isdigit, name)) for name in first) >= len(first) or layout.kind == "readout"
    suspects = {*worded[:_TAIL], *worded[-_TAIL:], *keys.names[-_TAIL:]}
    summary = keys.where([name for name in suspects if name not in known and is_summary(name, numbered)])
    header = label(table.columns[key.index][layout.header_row])
    repeated = keys.where([header] if header in worded else [])
    keep = ~blank & ~summary & ~repeated
    for row in np.flatnonzero(repeated & filled).tolist():
        _check_repeated_header(table, layout, layout.first_row + row, problems)

    skipped = np.flatnonzero(summary)[:20].tolist()
    tail = range(max(0, len(keep) - _TAIL), len(keep))
    last_filled = np.flatnonzero(keep & filled)[-1] if (keep & filled).any() else -1
    after_gap = after_summary = seen_data = False
    for row in tail:
        name = keys.names[keys.codes[row]]
        after_gap, after_summary = (
            after_gap or bool(blank[row] and seen_data),
            after_summary or bool(summary[row] and seen_data),
        )
        if not keep[row]:
            continue
        odd = (numbered and not any(c.isdigit() for c in name)) or bool(_PROSE.search(name))
        odd = odd or bool(after_summary and _QUANTILE.fullmatch(name) and name[0] != "".join(first)[:1])
        odd = odd and name not in known
        if not filled[row] and (odd or (row > last_filled and (after_gap or after_summary))):
            keep[row] = False
        elif filled[row] and odd and after_summary:
            keep[row] = False
            skipped.append(row)
        elif filled[row] and odd and name and after_gap and layout.kind == "specimen":
            problems.at(
                layout.first_row + row,
                key.index,
                Message(
                    "“%(text)s” could be a specimen or a summary. Delete the gap above it, or set the last row.",
                    text=name,
                ),
            )
        elif filled[row]:
            seen_data, after_gap, after_summary = True, False, False
    if skipped:
        rows = ", ".join(f"{layout.first_row + r + 1} ({quoted(keys.names[keys.codes[r]])})" for r in sorted(skipped))
        notes.append(Message("Summary rows were left out: %(rows)s.", rows=rows))
    return np.asarray(keep)


def row_hours(
    times: Labels, column: Column, marks: Marks, is_text: bool
) -> tuple[NDArray[np.float64], dict[int, Message]]:
    """The hours for each of the names in a column of times, and what is wrong with those that have none."""
    time_marks = infer_time_marks("\n".join(times.names), marks) if is_text else Marks()
    hours, problems = np.full(len(times.names), np.nan), {}
    for code, name in enumerate(times.names):
        try:
            value = _hours(name, column.time_unit, time_marks)
        except Ambiguous:
            problems[code] = ambiguous(quoted(name))
            continue
        if value is None or value > 1e15:
            problems[code] = (
                Message("“%(text)s” is not a readout time.", text=quoted(name))
                if name
                else Message("The readout time is missing.")
            )
        elif value < 0:
            problems[code] = Message("“%(text)s” is a negative time.", text=quoted(name))
        else:
            hours[code] = value + 0.0
    return hours, problems


def units_in(times: Labels) -> set[str]:
    """The units of time that the cells themselves name."""
    found = (_TIME.fullmatch(name) for name in times.names[:2200] if len(name) < 40)
    return {words.fold(one[4]) for one in found if one} & set(words.TIME_UNITS)


def _hours(name: str, unit: str, marks: Marks) -> float | None:
    found = _TIME.fullmatch(name) if len(name) < 40 else None
    if found and (not found[4] or words.fold(found[4]) in words.TIME_UNITS):
        value = to_hours(found[2], words.fold(found[4]) or unit, Marks() if found[3] else marks)
        return (
            None
            if value is None
            else float(f"{value!r}e{found[3]}" if found[3] and "e" not in repr(value) else value)
            * (-1 if found[1] else 1)
        )
    column = describe(0, name)
    return column.hours if not column.parameter and not column.unit else None
