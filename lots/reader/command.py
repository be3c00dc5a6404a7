"""`lotbook grade`: a file's failures and rate bounds, without a database."""

import gc
import json
import math
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from lots.reader import limits_file
from lots.reader import options as choices
from lots.reader.accept.flags import asked, causes
from lots.reader.accept.question import Unclear
from lots.reader.accept.start import without_start
from lots.reader.check.plausibility import doubts
from lots.reader.known import Known
from lots.reader.opening.table import MOST_BYTES
from lots.reader.options import Options
from lots.reader.propose.offers import layout_modules
from lots.reader.read import examine_files
from lots.reader.reading import Reading
from relstats.bounds import upper_rate
from relstats.controls import meter_notes
from relstats.criteria import OPEN, Criterion, check_ladder, percent_ladder, with_ratings
from relstats.grading import Grading, grade
from relstats.messages import InputError, Message
from relstats.tally import is_optimistic

DESCRIPTION = "Grades a file of readings against percent limits, or a specification's. Needs no database."
_VALUES_HELP = (
    "what the numbers are. A rise of 2%% is 2 as a change, 0.02 as a fraction, 1.02 as a ratio and 102 as a "
    "percent; a difference from 0 h is in the parameter's unit"
)
_SCANS_HELP = "a log's scans that are readouts, or the times of several files in their order, such as 0,500,1000"


def _percents(text: str) -> list[float]:
    try:
        percents = [float(part.strip().removesuffix("%")) for part in text.split(",")]
    except ValueError:
        percents = []
    if not 0 < len(set(percents)) == len(percents) <= 19 or not all(0 < p < math.inf for p in percents):
        raise ArgumentTypeError(f"{text!r} is not a list of different percentages such as 0.5,2,4")
    return percents


def _column(text: str) -> tuple[str, str]:
    name, _, role = text.partition("=")
    if not name.isalpha() or not role:
        raise ArgumentTypeError(f"{text!r} is not like B=500 or C=ignore")
    return name.upper(), role


def _row(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise ArgumentTypeError(f"{text!r} is not a row number")
    return int(text)


def _hours(text: str) -> float:
    if not 0 <= float(text) <= 1e15:
        raise ArgumentTypeError(f"{text!r} is not a readout time")
    return float(text)


def _row_role(text: str) -> tuple[int, str]:
    number, _, role = text.partition("=")
    if role not in choices.ROW_ROLES:
        raise ArgumentTypeError(f"{text!r} is not like 7=ignore; a row is one of {', '.join(choices.ROW_ROLES)}")
    return _row(number), role


def _scans(text: str) -> list[float]:
    try:
        return [_hours(part) for part in text.split(",")]
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a list of hours such as 0,500,1000") from None


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, nargs="+", help="one file, or one for each readout")
    either = parser.add_mutually_exclusive_group(required=True).add_argument
    either("--criteria", type=_percents, help="limits in percent, such as 0.5,2,4; total failure is added")
    either("--limits", type=limits_file.ladder, metavar="JSON", help="a file of criteria, as the API takes them")
    add("--rating", type=limits_file.rating, action="append", default=[], metavar="NAME=NUMBER", help="such as C=470")
    add("--direction", choices=("up", "down", "both"), default="both", help="the changes that count (default: both)")
    add(
        "--exposure", choices=("nominal", "conservative"), default="nominal", help="how a failed specimen's time counts"
    )
    add("--json", action="store_true", help="print JSON instead of a table")
    add("--explain", action="store_true", help="also print what each row and column was taken for")
    add = parser.add_argument_group("how to read the file; each is guessed unless given").add_argument
    add("--values", choices=choices.VALUES, default="", help=_VALUES_HELP)
    add("--encoding", choices=choices.ENCODINGS, default="")
    add("--delimiter", choices=choices.DELIMITERS, default="")
    add(
        "--decimal",
        choices=choices.DECIMALS,
        default="",
        type=lambda mark: {".": "point", ",": "comma"}.get(mark, mark),
    )
    add("--sheet", default="", help="a workbook's sheet, by name or number")
    add("--header-row", type=_row, metavar="N")
    add("--last-row", type=_row, metavar="N")
    add("--layout", choices=choices.LAYOUTS, default="", help="what one row is")
    add("--column", type=_column, action="append", default=[], metavar="LETTER=ROLE", help="such as B=500 or C=ignore")
    add("--row", type=_row_role, action="append", default=[], metavar="N=ROLE", help="data, control or ignore")
    add("--control", action="append", default=[], metavar="SERIAL", help="a specimen that was not stressed")
    add("--arrangement", choices=sorted(layout_modules()), default="", help="how the table is set out on the sheet")
    add("--time-unit", choices=choices.TIME_UNITS, default="", help="of times that name none; thousands are of hours")
    add("--date-order", choices=choices.DATE_ORDERS, default="", help="what comes first in dates such as 03/04/25")
    add("--scans", type=_scans, default=(), metavar="HOURS", help=_SCANS_HELP)
    add("--baseline", action="store_true", help="the first readout stands for 0 h, and hours count from it")
    add("--hours", type=_hours, help="the time of a file with a single readout")
    add("--parameter", default="", help="grade only this parameter")
    add("--unit", default="", help="the unit of numbers that have none")
    add("--overload", choices=choices.SPECIALS, default="", help="what 9.9E37 and OL mean (default: failure)")
    add("--not-a-number", choices=choices.SPECIALS, default="", help="what 9.91E37 means (default: missing)")


def main(arguments: list[str]) -> int:
    parser = ArgumentParser(prog="lotbook grade", description=DESCRIPTION)
    add_arguments(parser)
    # The process is short and makes no cycles, so collecting would only rescan millions of cells.
    gc.disable()
    return run(parser.parse_args(arguments))


def run(arguments: Namespace) -> int:
    paths = arguments.file if isinstance(arguments.file, list) else [arguments.file]
    names = ", ".join(map(str, paths))
    if conflict := _conflict(arguments):
        print(conflict, file=sys.stderr)
        return 2
    try:
        reading = _read(paths, arguments)
    except OSError as error:
        print(f"{error.filename or names}: {error.strerror}.", file=sys.stderr)
        return 2
    try:
        grading, notes = _grade(reading, arguments)
    except InputError as error:
        lines = asked(error.question) if isinstance(error, Unclear) else causes(error.messages)
        print(f"{names} cannot be graded:", *lines, sep="\n  ", file=sys.stderr)
        _explain(reading, arguments)
        return 2
    _explain(reading, arguments)
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)
    result = as_data(grading, arguments.exposure, with_serials=arguments.json)
    print(json.dumps(result) if arguments.json else as_table(result, grading))
    return 0


def _conflict(arguments: Namespace) -> str:
    limits, rated = getattr(arguments, "limits", None), [name for name, _ in getattr(arguments, "rating", ())]
    if limits and arguments.direction != "both":
        return "--direction goes with --criteria. The file of limits names its own sides."
    if rated and not limits:
        return "--rating goes with --limits."
    return "Give each --rating once." if len(set(rated)) < len(rated) else ""


def _read(paths: Sequence[Path], arguments: Namespace) -> Reading:
    given = {f.name: getattr(arguments, f.name) for f in fields(Options) if hasattr(arguments, f.name)}
    given |= {"columns": dict(arguments.column), "rows": dict(arguments.row), "controls": arguments.control}
    files, room = [], MOST_BYTES + 1
    for path in paths:
        with path.open("rb") as file:
            files.append((path.name, file.read(room)))
        room -= len(files[-1][1])
    if len(paths) == 1:
        given["scans"] = sorted(set(arguments.scans))
    return examine_files(Known(), files, Options(**given))


def _explain(reading: Reading, arguments: Namespace) -> None:
    """Beside JSON it goes to standard error."""
    if getattr(arguments, "explain", False):
        # Imported here, so that the usual run does not wait for it.
        from lots.reader.account.text import explained

        print(explained(reading), end="\n\n", file=sys.stderr if arguments.json else sys.stdout)


def _grade(reading: Reading, arguments: Namespace) -> tuple[Grading, list[Message]]:
    if reading.question:
        raise Unclear(reading.question)
    readings = reading.readings or reading.partial
    if readings is None:
        raise InputError(*reading.problems)
    limits, ratings = getattr(arguments, "limits", None), dict(getattr(arguments, "rating", ()))
    if limits and not reading.problems:
        _check_limits(limits, list(readings.series), ratings)
    try:
        ladder = limits or percent_ladder(arguments.criteria, list(readings.series), arguments.direction)
        grading = grade(readings, ladder, ratings=ratings)
    except InputError as error:
        hint = Message("If the numbers are changes in percent, add --values change.")
        no_start = not readings.as_change and not any((abs(readings.initial(p)) > 0).any() for p in readings.series)
        if no_start and not readings.has_start and len(readings.hours) > 1 and not reading.problems:
            raise Unclear(without_start(readings.hours[0])) from None
        raise InputError(*reading.problems, *error.messages[: 1 if no_start else None], *[hint] * no_start) from None
    if reading.problems:
        raise InputError(*reading.problems)
    if unknown := [serial for serial in arguments.control if serial not in readings.controls]:
        raise InputError(Message("There is no specimen %(serial)s to take for a control.", serial=unknown[0][:100]))
    notes = reading.notes + doubts(readings) + meter_notes(readings, grading.criteria)
    if limits:
        notes += _limit_notes(grading)
    elif len(readings.series) > 1:
        notes.append(Message("Each of these was graded: %(names)s.", names=", ".join(readings.series)))
    if grading.left_out:
        notes.append(Message("Total failures at 0 h, left out: %(serials)s.", serials=", ".join(grading.left_out[:20])))
    return grading, notes + grading.unsettled_notes()


def _check_limits(limits: Sequence[Criterion], parameters: list[str], ratings: dict[str, float]) -> None:
    try:
        check_ladder(limits, parameters)
    except InputError as error:
        found = Message("The file’s parameters: %(names)s.", names=", ".join(parameters))
        raise InputError(*error.messages, found) from None
    with_ratings(limits, ratings)


def _limit_notes(grading: Grading) -> list[Message]:
    """A file holds no plan, and its units need not be those of the limits."""
    notes = []
    limits = [(name, limit) for one in grading.criteria for name, limit in one.limits.items()]
    steps = {step.after_hours for _, limit in limits for step in limit.later}
    for step in sorted(steps):
        if after := [at for at in grading.readings.hours if at > step]:
            at = {"step": f"{step:.10g}", "hours": f"{after[0]:.10g}"}
            notes.append(Message("The limits after %(step)s h first apply at the readout at %(hours)s h (G10).", **at))
    stages = [(name, stage) for name, limit in limits for stage in limit.stages]
    for name in dict.fromkeys(name for name, one in stages if one.plus or one.at_least or one.value != OPEN):
        notes.append(Message("The amounts in the limits on %(name)s are taken in the unit of its readings.", name=name))
    return notes


def as_data(grading: Grading, rule: str, with_serials: bool) -> dict[str, Any]:
    criteria = {}
    for index, criterion in enumerate(grading.criteria):
        tally = grading.tally(index)
        exposure = tally.exposure_hours(rule)
        upper_60, upper_90 = (upper_rate(tally.failures, exposure, c) if exposure else None for c in (0.6, 0.9))
        criteria[criterion.name] = {
            "failures": tally.failures,
            "failed_at": grading.failed_at(index) if with_serials else {},
            "exposure": exposure,
            "nominal_exposure": tally.nominal_hours,
            "conservative_exposure": tally.conservative_hours,
            "observed": tally.failures / exposure if exposure else None,
            "upper_60": upper_60,
            "upper_90": upper_90,
        }
    result = {"specimens": grading.specimens, "criteria": criteria}
    if controls := grading.readings.controls:
        result["controls"] = [serial for serial in grading.readings.serials if serial in controls]
    return result


def as_table(result: dict[str, Any], grading: Grading) -> str:
    hours = grading.readings.hours
    lines = [
        f"{result['specimens']} specimens, {len(hours)} readouts up to {hours[-1]:.10g} h. Rates are per hour.",
        f"{'criterion':<10}{'failures':>10}{'exposure':>14}{'observed':>12}{'upper 60%':>12}{'upper 90%':>12}",
    ]
    notes = []
    for name, row in result["criteria"].items():
        rates = "".join(
            f"{'-' if row[key] is None else format(row[key], '.2e'):>12}"
            for key in ("observed", "upper_60", "upper_90")
        )
        lines.append(f"{name:<10}{row['failures']:>10}{row['exposure']:>14.12g}{rates}")
        if is_optimistic(row["nominal_exposure"], row["conservative_exposure"]):
            notes.append(
                f"{name}: the nominal exposure, {row['nominal_exposure']:.12g}, is optimistic; "
                f"the conservative one is {row['conservative_exposure']:.12g}."
            )
    if controls := result.get("controls"):
        listed = ", ".join(controls[:20]) + "…" * (len(controls) > 20)
        lines.append(f"Control specimens, which add no hours or failures ({len(controls)}): {listed}.")
    return "\n".join(lines + notes)
