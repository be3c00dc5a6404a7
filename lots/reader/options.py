"""What the user can say about a file. Whatever is left empty is guessed."""

from collections.abc import Mapping
from dataclasses import dataclass, field

ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "cp1250", "cp1252", "iso8859-2", "cp852", "cp850", "mac-roman")
DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
DECIMALS = {"point": ".", "comma": ","}
LAYOUTS = ("specimen", "reading", "readout")
VALUES = ("value", "change")
SPECIALS = ("failure", "missing")


@dataclass(frozen=True)
class Options:
    """`layout` says what a row is. `columns` maps a column's letter to its role, as `columns.assigned` reads it."""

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
