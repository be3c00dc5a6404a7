"""Which columns are read, and as which of the specification's parameters."""

import re
from collections.abc import Mapping
from dataclasses import replace

from lots.reader.gather.body import Problems
from lots.reader.language import words
from lots.reader.language.cells import looks_like_reading
from lots.reader.language.headers import Column, Role, has_strange_time_unit
from lots.reader.language.units import parse_unit
from lots.reader.opening.table import Table, letter, quoted, text
from lots.reader.options import Options
from lots.reader.propose.header_row import Layout
from relstats.messages import Message

UNNAMED = "value"
_OF_A_TIME = words.TIME | {"after", "at", "nach", "utan"}
_NUMBER_AND_WORD = re.compile(r"[\d.,]+ ?(?:[a-záéíóöőúüűä]{2,}\.?|[^\W\d]+\.)")
# A readout's number or temperature, as in "T1 (500 h)", is no part of the parameter's name.
_OCCASION = re.compile(r"(?<!\S)(?:[tT#]?\d+\.?|[-+]?\d+ ?°C)(?!\S)")


def settle_columns(table: Table, layout: Layout, options: Options, problems: Problems, notes: list[Message]) -> Layout:
    """Drop empty and derived columns, give a lone readout its time, and question what is unexplained."""
    columns = list(layout.columns)
    plain = [c for c in layout.values if not c.is_change and c.unit != "%" and c.hours != 0]
    derived = [c for c in layout.values if c.is_change and c.rank < 3] if plain else []
    if options.values not in ("", "value") and derived:
        derived = [column for column in plain if column.rank < 3]
    elif plain and layout.kind != "readout":
        derived += [c for c in layout.values if c.unit == "%" and c.rank < 3 and not c.is_change and _twin(c, plain)]
    first_value = min(column.index for column in layout.values)
    ignored = []
    for column in layout.columns:
        if column.role not in (Role.VALUE, Role.UNKNOWN, Role.IGNORE):
            continue
        cells = table.columns[column.index]
        filled = next((row for row in range(layout.first_row, table.height) if text(cells[row])), None)
        if (
            column.role is Role.VALUE
            and column not in derived
            and (filled is not None or column.serial or column.hours == 0)
        ):
            continue
        columns[column.index] = replace(column, role=Role.IGNORE)
        if filled is None:
            continue
        unexplained = column.role is Role.UNKNOWN and not (plain and (column.is_change or column.unit == "%"))
        if unexplained and column.index > first_value and _question(table, layout, column, problems):
            continue
        ignored.append(f"{letter(column.index)} ({quoted(column.header)})" if column.header else letter(column.index))
    if ignored:
        notes.append(Message("These columns were not read: %(columns)s.", columns=", ".join(ignored[:20])))
    layout = replace(layout, columns=tuple(columns))
    if layout.kind == "specimen":
        return _timed(layout, options, problems)
    if options.hours is not None:
        problems.add(Message("The file has several readouts, so no single time can be given for it."))
    time = layout.one(Role.HOURS)
    if time and time.rank < 3 and time.time_unit != "khrs" and has_strange_time_unit(time.header):
        problems.at(layout.header_row, time.index, strange_time_unit(time.header))
    return layout


def strange_time_unit(header: str) -> Message:
    return Message(
        "“%(text)s” has a unit of time that is not known. Give the times in hours, or say what the column holds.",
        text=quoted(header),
    )


def _twin(column: Column, others: list[Column]) -> bool:
    return any(column.parameter in ("", other.parameter) for other in others)


def _question(table: Table, layout: Layout, column: Column, problems: Problems) -> bool:
    """Numbers under a header that was not understood could be a readout, and must not vanish."""
    cells = table.columns[column.index]
    filled = (row for row in range(layout.first_row, table.height) if cells[row] != "")
    row = next((r for r, _ in zip(filled, range(1000), strict=False) if looks_like_reading(text(cells[r]))), None)
    if row is None:
        return False
    if column.header:
        message = Message(
            "“%(text)s” is not a readout time. Say what this column holds, or ignore it.", text=quoted(column.header)
        )
        problems.at(layout.header_row, column.index, message)
    else:
        message = Message(
            "“%(text)s” stands in a column without a header. Say what it holds, or ignore it.", text=quoted(cells[row])
        )
        problems.at(row, column.index, message)
    return True


def _timed(layout: Layout, options: Options, problems: Problems) -> Layout:
    columns, values = list(layout.columns), layout.values
    times = sorted({column.hours for column in values if column.hours is not None})
    bare = [column for column in values if column.rank == 0 and not column.time_unit]
    if options.hours is not None and len(times) > 1:
        problems.add(Message("The file has several readouts, so no single time can be given for it."))
    elif len(bare) > 1 and times[-1] <= len(times) and all(at.is_integer() for at in times):
        message = Message(
            "“%(text)s” looks like a readout’s number, not its time. Give each column’s time.",
            text=quoted(bare[-1].header),
        )
        problems.at(layout.header_row, bare[-1].index, message)
    # Without another readout of the same thing beside it, the number in "R25" or "Reading 2" is part of a name.
    lone = len({column.parameter for column in values}) == len(values) and 0 not in times
    for column in values:
        worded = column in bare and column.hours and set(words.tokens(re.sub(r"\d", "", column.header))) - _OF_A_TIME
        if options.hours is not None:
            columns[column.index] = replace(column, hours=options.hours, doubtful="")
        elif worded and column.parameter and _NUMBER_AND_WORD.fullmatch(column.header):
            problems.at(layout.header_row, column.index, strange_time_unit(column.header))
        elif column.hours is None or (worded and lone):
            message = Message(
                "“%(text)s” names no readout time. Give the hours of this readout.", text=quoted(column.header)
            )
            problems.at(layout.header_row, column.index, message)
        elif column.hours < 0:
            problems.at(
                layout.header_row, column.index, Message("“%(text)s” is a negative time.", text=quoted(column.header))
            )
    return replace(layout, columns=tuple(columns))


def one_parameter(layout: Layout) -> str | None:
    """Its name, if differently worded headers, such as "Initial" and "R 500 h", are readouts of one thing."""
    values = layout.values
    names = [column.parameter for column in values if column.parameter]
    if len(set(names)) > 1:
        names = [name for whole in names if (name := _OCCASION.sub("", whole).strip())]
    named = set(map(words.fold, names))
    # Headers such as "before" and "after", which the user had to give times, name no parameters.
    timed_by_user = len(named) == len(values) and all(column.rank == 3 for column in values)
    distinct = layout.kind == "specimen" and len({c.hours for c in values}) == len(values)
    return next(iter(names), "") if distinct and (len(named) <= 1 or timed_by_user) else None


def are_changes(table: Table, layout: Layout) -> bool:
    """Whether the later readouts are headed as changes, or are in percent while the initial reading is not."""

    def in_percent(column: Column) -> bool:
        cells = table.columns[column.index][layout.first_row : layout.first_row + 50]
        return column.unit == "%" or any(text(cell).endswith("%") for cell in cells)

    later = [column for column in layout.values if column.hours != 0]
    initial = [column for column in layout.values if column.hours == 0]
    by_unit = bool(initial) and not any(map(in_percent, initial))
    # "D 0 h" beside "D 500 h [%]" only lacks its unit.
    spelt_alike = any(not c.unit and c.parameter and c.parameter == other.parameter for c in initial for other in later)
    return bool(later) and all(
        column.is_change or (by_unit and not spelt_alike and in_percent(column)) for column in later
    )


def match_parameters(
    found: Mapping[str, str],
    known: Mapping[str, str] | None,
    options: Options,
    problems: Problems,
    notes: list[Message],
) -> dict[str, str]:
    """Map the file's names to parameters; both mappings give units. A name left out is not read."""
    if known is None:
        chosen = [
            name for name in found if options.parameter and words.fold(name or UNNAMED) == words.fold(options.parameter)
        ]
        if options.parameter and not chosen and len(found) > 1:
            problems.add(Message("The file’s parameters are: %(names)s.", names=", ".join(found)))
        spelt: dict[str, str] = {}
        return {
            name: spelt.setdefault(words.fold(name), name or options.parameter or UNNAMED) for name in chosen or found
        }
    if options.parameter and options.parameter not in known:
        problems.add(Message("The specification has no parameter %(name)s.", name=options.parameter))
        return {}
    if len(found) == 1 and (options.parameter or len(known) == 1):
        (name, unit), only = next(iter(found.items())), options.parameter or next(iter(known))
        if name and not options.parameter and not known_as(name, unit, known):
            notes.append(Message("The file’s “%(name)s” was read as %(parameter)s.", name=name, parameter=only))
        return {name: only}
    matched = {name: match for name, unit in found.items() if (match := known_as(name, unit, known))}
    if len(set(matched.values())) < len(known) and len(matched) < len(found):
        problems.add(
            Message(
                "Say which of the parameters %(known)s the file’s “%(name)s” is, or ignore its column.",
                known=", ".join(known),
                name=next(name for name in found if name not in matched) or UNNAMED,
            )
        )
    elif unmatched := [name or UNNAMED for name in found if name not in matched]:
        notes.append(Message("Not in the specification, and not read: %(names)s.", names=", ".join(unmatched[:20])))
    return matched


def known_as(name: str, unit: str, known: Mapping[str, str]) -> str | None:
    if name in known:
        return name
    key = _key(name)
    same = [one for one in known if _key(one) == key or key in words.NAMES.get(_key(one), ())]
    if not same and not name and (base := parse_unit(unit)):
        same = [one for one, its in known.items() if (other := parse_unit(its)) and other.base == base.base]
    return same[0] if len(same) == 1 else None


def _key(name: str) -> str:
    return "".join(words.tokens(name)).replace("delta", "δ")
