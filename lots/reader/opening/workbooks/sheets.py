"""What the three formats share: a sheet, the guards on its size, and cells that are more than a number."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache

from lots.reader.language import words
from lots.reader.language.units import parse_unit, scaled
from lots.reader.opening.table import MOST_CELLS, MOST_READINGS, Percent, Raw, Table, too_many_cells, too_many_readings
from relstats.messages import InputError, Message

MOST_UNPACKED_BYTES = 1000 * 10**6
MOST_PACKING_RATIO = 100
CHUNK = 2**22
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')


@dataclass(frozen=True)
class Sheet:
    name: str
    visible: bool
    load: Callable[[], Table]


def damaged() -> InputError:
    return InputError(Message("The workbook is damaged or protected by a password. Save it again as XLSX or CSV."))


def check_size(rows: int, columns: int, filled: int = 0) -> None:
    """One filled cell in each row is taken to name it; the others count as readings."""
    if rows * columns > MOST_CELLS:
        raise too_many_cells()
    if filled - rows - columns > MOST_READINGS:
        raise too_many_readings()


class Archive:
    """A zip file that is never unpacked beyond the sizes that it declares."""

    def __init__(self, content: bytes) -> None:
        self.zip = zipfile.ZipFile(io.BytesIO(content))
        self.parts = {info.filename.replace("\\", "/").lower(): info for info in self.zip.infolist()}
        unpacked = sum(info.file_size for info in self.zip.infolist())
        if unpacked > min(MOST_UNPACKED_BYTES, 30 * 10**6 + MOST_PACKING_RATIO * len(content)):
            raise InputError(Message("The workbook unpacks to far more than a table needs. Save its table as CSV."))
        if len(self.parts) < len(self.zip.infolist()):
            raise damaged()
        for info in self.parts.values():
            # Asking for a byte more than declared exposes a part that understates its size.
            info.file_size += 1

    def chunks(self, name: str) -> Iterator[bytes]:
        info, size = self.parts[name.lower()], 0
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise damaged()
        with self.zip.open(info) as part:
            while chunk := part.read(CHUNK):
                if (size := size + len(chunk)) >= info.file_size or (size == len(chunk) and b"<!DOCTYPE" in chunk):
                    raise damaged()
                yield chunk

    def read(self, name: str) -> bytes:
        return b"".join(self.chunks(name)) if name.lower() in self.parts else b""


BROKEN_ARCHIVE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError)


def plain(value: object) -> Raw:
    """Dates and truth values become text, which no reading can be mistaken for."""
    if isinstance(value, str):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, timedelta):
        hours = f"{value / timedelta(hours=1):.10g}"
        # The exponent keeps a point from being taken to group thousands.
        return f"{hours} h" if hours.isdigit() else f"{value / timedelta(hours=1):.7f}".rstrip("0") + "0e0 h"
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return value.isoformat() if isinstance(value, date) else str(value).upper()


@lru_cache(maxsize=256)
def formatter(number_format: str) -> Callable[[float], Raw] | None:
    """For a format that changes what a number means: percent, leading zeros, or a unit. Else None."""
    section = number_format.partition(";")[0]
    digits = _LITERAL.sub("", section).strip()
    literal = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(section)).strip()
    if "%" in digits:
        return lambda value: Percent(f"{scaled(value, 2):.15g}")
    if literal == "%":
        return Percent
    if re.fullmatch("00+", digits) and not literal:
        return lambda value: f"{value:0{len(digits)}.0f}" if value.is_integer() else value
    if parse_unit(literal) and re.match(r"[#0G]", section) and not digits.endswith(","):
        return lambda value: f"{value:.14e} {literal}"
    if words.fold(literal) in words.TIME_UNITS and re.match(r"[#0G]", section) and not digits.endswith(","):
        return lambda value: f"{value:.10g} {literal}"
    return None
