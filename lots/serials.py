"""Serial numbers as people type them into a form: a list, in which E001-E102 stands for all between."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from common.errors import Refused

MOST_IN_RANGES = 100_000
_LONGEST_RANGE = 205
_DASH = re.compile(r" ?(?:\.{2,3}|[-–—…]) ?")
_NUMBERED = re.compile(r"(|.*[^0-9])([0-9]{1,18})([^0-9]*)")


@dataclass(frozen=True)
class Span:
    prefix: str
    numbers: range
    width: int
    suffix: str

    def serial(self, number: int) -> str:
        return f"{self.prefix}{number:0{self.width}}{self.suffix}"


def split(typed: str) -> list[str]:
    parts = re.split(r"[\n\t]" if re.search(r"[\n\t]", typed) else r"[,;]", typed)
    return [" ".join(part.split()) for part in parts if part.strip()]


def _spans(entries: Sequence[str], known: Collection[str]) -> list[Span | None]:
    """A column such as 24-101, 24-102 is a list of serial numbers: as ranges, its entries would start alike."""
    spans = [None if entry in known else _span(entry) for entry in entries]
    starts = [one.numbers.start for one in spans if one and not one.prefix]
    if len(set(starts)) < len(starts):
        spans = [one if one and one.prefix else None for one in spans]
    return spans


def has_range(entries: Sequence[str], known: Collection[str] = ()) -> bool:
    return any(_spans(entries, known))


def expand(entries: Sequence[str], known: Collection[str] = ()) -> list[str]:
    """Entries that are `known` as serial numbers stay as they are."""
    spans = _spans(entries, known)
    if sum(len(one.numbers) for one in spans if one) > MOST_IN_RANGES:
        raise Refused(_("The ranges stand for more than 100,000 serial numbers. Check them."), field="serials")
    return [
        serial
        for entry, span in zip(entries, spans, strict=True)
        for serial in (map(span.serial, span.numbers) if span else [entry])
    ]


def _span(entry: str) -> Span | None:
    """Both ends are written alike, but for one number, which rises."""
    for dash in _DASH.finditer(entry) if len(entry) <= _LONGEST_RANGE else ():
        first, last = _NUMBERED.fullmatch(entry[: dash.start()]), _NUMBERED.fullmatch(entry[dash.end() :])
        if first and last and int(first[2]) < int(last[2]):
            span = Span(first[1], range(int(first[2]), int(last[2]) + 1), len(first[2]), first[3])
            if span.serial(int(last[2])) == last[0]:
                return span
    return None
