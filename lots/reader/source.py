"""From a file's bytes to the one table in it that the caller is looking for."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from lots.reader import delimited
from lots.reader.decoding import decode
from lots.reader.options import DELIMITERS, Options
from lots.reader.table import MOST_BYTES, Table
from relstats.messages import InputError, Message


class Scored(Protocol):
    @property
    def score(self) -> int: ...


Found = TypeVar("Found", bound=Scored)


def open_table(content: bytes, options: Options, find: Callable[[Table], Found | None]) -> tuple[Table, Found | None]:
    """Try each way of splitting the file, and keep the one in which `find` sees the best header."""
    if len(content) > MOST_BYTES:
        raise InputError(Message("The file is larger than 100 MB."))
    if not content.strip():
        raise InputError(Message("The file is empty."))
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
    table = delimited.split(decoded, best)
    table.how = {"encoding": encoding, "delimiter": next((k for k, v in DELIMITERS.items() if v == best), "")}
    return table, find(table)
