"""Whether a comma or a point separates decimals or thousands.

Most numbers tell by their shape. Only one like 1,004 needs the rest of the file.
"""

import re
from dataclasses import dataclass
from statistics import median

from relstats.messages import Message

_OTHER = {".": ",", ",": "."}
_GROUPING = "[ \u00a0\u202f\u2009'’]"
_PLAIN = re.compile(r"\d+[.,]?\d*|[.,]\d+", re.ASCII)
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_GROUPED = re.compile(
    rf"[1-9]\d{{0,2}}(?P<mark>[.,]|{_GROUPING})\d{{3}}(?:(?P=mark)\d{{3}})*(?P<tail>[.,]\d+)?", re.ASCII
)


class Ambiguous(ValueError):
    pass


def ambiguous(text: str) -> Message:
    return Message("“%(text)s” could have a decimal mark or a thousands separator. Choose the decimal mark.", text=text)


@dataclass(frozen=True)
class Marks:
    """How a number like 1,004 is read: with a decimal mark, unless its mark is in one of these."""

    thousands: str = ""
    unsure: str = ""
    decimal: str = "."
    guessed: bool = False
    chosen: bool = False

    @classmethod
    def given(cls, decimal: str) -> "Marks":
        return cls(thousands=_OTHER[decimal], decimal=decimal)

    def plain(self, digits: str, has_exponent: bool = False) -> str | None:
        """The digits as Python reads them; None if they are no number."""
        found = None if has_exponent else _AMBIGUOUS.fullmatch(digits)
        if found and found[1] in self.unsure:
            raise Ambiguous(digits)
        if found and found[1] in self.thousands:
            return digits.replace(found[1], "")
        if _PLAIN.fullmatch(digits):
            return digits.replace(",", ".")
        grouped = _GROUPED.fullmatch(digits)
        if grouped and grouped["mark"] != (grouped["tail"] or "-")[0]:
            return digits.replace(grouped["mark"], "").replace(",", ".")
        return None


def doubtful_mark(digits: str) -> str:
    """The mark in a time such as 168.125. There is none in 1,250: nobody ends a lone fraction with a zero."""
    found = _AMBIGUOUS.fullmatch(digits)
    return found[1] if found and not digits.endswith("0") else ""


def _shows_decimal(mark: str, cells: str) -> bool:
    """Whether some number in these lines can only be read with this decimal mark."""
    own, other = re.escape(mark), re.escape(_OTHER[mark])
    not_thousands = (
        rf"{own}(?=\d)(?:(?!\d{{3}}(?!\d))|(?<!\d{own})|(?<=\d{{4}}{own})|(?<=0{own})(?<![\d.,]0{own})"
        rf"|(?<=(?:{other}|{_GROUPING})\d{{3}}{own})|\d{{3}}[eE][-+\d])"
    )
    if mark in cells and re.search(not_thousands, cells):
        return True
    # Dropping the digits first is several times faster than searching a million numbers in vain.
    twice = _OTHER[mark] in cells and (2 * _OTHER[mark]).encode() in cells.encode(errors="replace").translate(
        None, b"0123456789"
    )
    return twice and bool(re.search(rf"{other}\d{{3}}{other}\d{{3}}(?!\d)", cells))


def _ambiguous(mark: str, cells: str) -> list[tuple[float, str]]:
    """Up to 200 numbers like 1,004, read as thousands, each with its unit."""
    if mark not in cells:
        return []
    pattern = re.compile(rf"(?<![\d.,])([1-9]\d{{0,2}}){re.escape(mark)}(\d{{3}})(?![\d.,]|[eE][-+\d])(.*)")
    return [(float(m[1] + m[2]), m[3].strip()) for m, _ in zip(pattern.finditer(cells), range(200), strict=False)]


def _near(candidates: list[tuple[float, str]], cells: str, scale: float, spread: float) -> bool:
    """Whether the file has a number beyond doubt near these, in the same unit."""
    unit = candidates[0][1]
    typical = median(value for value, other in candidates if other == unit) * scale
    digits = r"\d{3,}" if scale == 1 else r"\d{1,3}"
    pattern = rf"(?m)^[ +\-−]*({digits})(?:[.,](?!\d{{3}}(?!\d))(\d+))? *{re.escape(unit)} *$"
    found = (float(f"{m[1]}.{m[2] or 0}") for m, _ in zip(re.finditer(pattern, cells), range(5000), strict=False))
    return any(typical / spread < value < typical * spread for value in found)


def infer_marks(cells: str, delimiter: str = "") -> Marks:
    """From the value cells, a line each."""
    shown = [mark for mark in ".," if _shows_decimal(mark, cells)]
    decimal = shown[0] if shown else "," if "," in cells else "."
    if len(shown) == 2:
        # Hand-typed in both ways: a number is taken as a decimal unless its neighbours are a thousand times larger.
        unsure = [m for m in ".," if (found := _ambiguous(m, cells)) and not _near(found, cells, 1e-3, 3)]
        return Marks(unsure="".join(unsure), decimal=max(".,", key=cells.count))
    if shown:
        other = _OTHER[decimal]
        found = _ambiguous(other, cells)
        if found and _near(found, cells, 1e-3, 3):
            return Marks(unsure=other, decimal=decimal)
        return Marks.given(decimal)
    present = {mark: found for mark in ".," if (found := _ambiguous(mark, cells))}
    if len(present) == 2 or any(_near(found, cells, 1, 3) for found in present.values()):
        return Marks(unsure="".join(present), decimal=decimal)
    usual = decimal == ("," if delimiter == ";" else ".")
    settled = not present or usual or _near(present[decimal], cells, 1e-3, 3)
    return Marks(decimal=decimal, guessed=not settled)


def infer_time_marks(cells: str, values: Marks) -> Marks:
    """Times are mostly whole, so that 1,000 beside 0 or 500 is a thousand. But 168.125 may be a fraction."""
    if shown := [mark for mark in ".," if _shows_decimal(mark, cells)]:
        return Marks.given(shown[0]) if len(shown) == 1 else Marks(unsure=".,")
    if re.search(r"(?m)^ *\d+(?![\d.,])", cells):
        doubtful = "".join(
            mark for mark in ".," if (found := _ambiguous(mark, cells)) and all(n % 10 for n, _ in found)
        )
        decimal = [mark for mark in doubtful if mark not in values.thousands]
        return Marks(
            thousands="".join(mark for mark in ".," if mark not in decimal),
            unsure="" if values.chosen else "".join(decimal),
        )
    return Marks(thousands=values.thousands, unsure=".,".replace(values.thousands or "-", ""))
