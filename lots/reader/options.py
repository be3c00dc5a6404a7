"""What the user can say about a file. Whatever is left empty is guessed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "cp1250", "cp1252", "iso8859-2", "cp852", "cp850", "mac-roman")
DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
DECIMALS = {"point": ".", "comma": ","}
LAYOUTS = ("specimen", "reading", "readout")
# Measured values; changes in percent or as fractions; ratios to the initial value, plain or in percent; and
# differences from it, in its unit.
VALUES = ("value", "change", "fraction", "ratio", "percent", "difference")
TIME_UNITS = ("seconds", "minutes", "hours", "days", "thousands")
DATE_ORDERS = ("day", "month", "year")
ROW_ROLES = ("data", "control", "ignore")
SPECIALS = ("failure", "missing")


@dataclass(frozen=True)
class Options:
    """`layout` says what a row is. `columns` maps a column's letter to its role, as `headers.assigned` reads it.

    `rows` maps a row's number to one of `ROW_ROLES`, and `arrangement` names a file in `propose.layouts`. `controls`
    are serial numbers. `scans` are the hours of the scans in a log that are readouts. With `baseline`, the first
    readout stands for 0 h. `date_order` is what comes first in a date.
    """

    encoding: str = ""
    delimiter: str = ""
    sheet: str = ""
    header_row: int | None = None
    last_row: int | None = None
    layout: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    hours: float | None = None
    parameter: str = ""
    unit: str = ""
    decimal: str = ""
    values: str = ""
    overload: str = ""
    not_a_number: str = ""
    rows: Mapping[int, str] = field(default_factory=dict)
    arrangement: str = ""
    time_unit: str = ""
    scans: Sequence[float] = ()
    baseline: bool = False
    controls: Sequence[str] = ()
    date_order: str = ""
