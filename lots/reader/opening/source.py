"""From a file's bytes to the one table in it that the caller is looking for."""

from collections.abc import Callable

import numpy as np

from lots.reader.opening import delimited
from lots.reader.opening.decoding import decode
from lots.reader.opening.table import MOST_BYTES, MOST_READINGS, Found, Table, too_many_readings
from lots.reader.options import DELIMITERS, Options
from relstats.messages import InputError, Message

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_table(content: bytes, options: Options, find: Callable[[Table], Found | None]) -> tuple[Table, Found | None]:
    """Try each way of splitting the file, and keep the one in which `find` sees the best header."""
    if len(content) > MOST_BYTES:
        raise InputError(Message("The file is larger than 100 MB."))
    if not content or content.isspace():
        raise InputError(Message("The file is empty."))
    if content.startswith(_WORKBOOKS):
        from lots.reader.opening.workbooks.choice import open_workbook

        return open_workbook(content, options.sheet, find)
    return _open_text(content, options, find)


def _open_text(content: bytes, options: Options, find: Callable[[Table], Found | None]) -> tuple[Table, Found | None]:
    decoded, encoding = decode(content, options.encoding)
    declared, decoded = delimited.declared_delimiter(decoded)
    start = delimited.head(decoded)
    given = DELIMITERS.get(options.delimiter) or declared
    best, best_score = given or max(",;\t|", key=start.count), -99
    for delimiter in () if given else DELIMITERS.values():
        # Spaces separate the cells only if nothing else does: a title is full of them.
        if delimiter in start and (delimiter != " " or best_score < 3):
            found = find(delimited.split(start, delimiter, strict=False))
            if found and found.score > best_score:
                best, best_score = delimiter, found.score
    if len(decoded) > 2 * MOST_READINGS and (found := find(delimited.split(start, best, strict=False))):
        _check_count(decoded, best, found.key_columns)
    table = delimited.split(decoded, best)
    table.how = {"encoding": encoding, "delimiter": next((k for k, v in DELIMITERS.items() if v == best), "")}
    return table, find(table)


def _check_count(text: str, delimiter: str, key_columns: int) -> None:
    """Refuse too many readings before the text is split into cells, which takes ten times the memory."""
    lines = text.count("\n") + 1
    if text.count(delimiter) + lines - key_columns * lines <= MOST_READINGS:
        return
    filled = 0
    for start in range(0, len(text), 2**22):
        codes = np.frombuffer(text[start : start + 2**22].encode(), np.uint8)
        apart = (codes == ord(delimiter)) | (codes == ord("\n"))
        filled += int((apart[:-1] & ~apart[1:]).sum())
    # The allowance is for a header and a preamble.
    if filled - key_columns * lines > MOST_READINGS + 20_000:
        raise too_many_readings()
