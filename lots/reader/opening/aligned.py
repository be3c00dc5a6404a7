"""Text whose columns are set apart by spaces alone."""

import re
from bisect import bisect_left

from lots.reader.language.units import parse_unit
from lots.reader.language.words import TIME_UNITS, fold

Token = tuple[int, int, str]
# Stands in a row whose gap cannot be placed, so that the row is refused and not shifted.
MISALIGNED = "(gap in an unknown column)"

_WIDE_APART = re.compile(r"\S+(?: \S+)*")
_RULE = re.compile(r" *[-=_+]{3}[-=_+ ]*")
_NUMBER_OF = re.compile(r"(?i)^ *[^\W\d]+\.? (?=(?:no|nr|number|id|#|sz|száma?)\.? )")
_ANY = re.compile(r"[^ \t]+")
_NUMERIC = re.compile(r"[-+−<>]?[.,]?\d")
_TWO_NUMBERS = re.compile(r"\d [-+−]?\d")
_THOUSANDS = re.compile(r"[-+−]?\d{1,3}( \d{3})+([.,]\d+)?( \D+)?")


def split_aligned(lines: list[str]) -> list[list[str]]:
    lines = [line.expandtabs().replace("\u00a0", "\u202f") for line in lines]
    lines = ["" if _RULE.fullmatch(line) else line for line in lines]
    lines[:300] = map(_heading, lines[:300], [*lines[1:301], ""])
    wide = [[(m.start(), m.end(), m[0]) for m in _WIDE_APART.finditer(line.replace("\u202f", "_"))] for line in lines]
    wide = [[(a, b, line[a:b]) for a, b, _ in tokens] for line, tokens in zip(lines, wide, strict=True)]
    full = _fullest(wide)
    runs_together = any(_TWO_NUMBERS.search(t) and not _THOUSANDS.fullmatch(t) for row in full for _, _, t in row)
    rows = wide if full and not runs_together else [_words(line) for line in lines]
    full = _fullest(rows)
    if not full:
        return [[line] for line in lines]

    width = len(full[0])
    starts = [min(row[at][0] for row in full) for at in range(width)]
    ends = [max(row[at][1] for row in full) for at in range(width)]
    lined_up = all(end < start for end, start in zip(ends, starts[1:], strict=False)) and any(
        len(row) > 1 for row in wide
    )
    cuts = [(end + start) / 2 for end, start in zip(ends, starts[1:], strict=False)] if lined_up else None
    return [_placed(row, line, width, cuts, ends[-1]) for row, line in zip(rows, lines, strict=True)]


def _heading(line: str, below: str) -> str:
    """A header has a word too many if it begins with a comment sign, or with "Serial No."."""
    if len(_words(line)) != len(_words(below)) + 1:
        return line
    return f" {line[1:]}" if line.startswith("# ") else _NUMBER_OF.sub(lambda found: f"{found[0][:-1]}\u202f", line)


def _is_data(row: list[Token]) -> bool:
    return len(row) > 1 and 2 * sum(bool(_NUMERIC.match(token)) for _, _, token in row) >= len(row)


def _fullest(rows: list[list[Token]]) -> list[list[Token]]:
    """The rows of numbers that have no gap."""
    data = [row for row in rows if _is_data(row)]
    width = max(map(len, data), default=0)
    return [row for row in data if len(row) == width]


def _words(line: str) -> list[Token]:
    """Split at every space, but keep a unit with what it follows."""
    tokens: list[Token] = []
    for found in _ANY.finditer(line):
        word = found[0]
        if tokens and found.start() == tokens[-1][1] + 1:
            is_unit = tokens[-1][2][-1].isdigit() and (fold(word) in TIME_UNITS or (word != "R" and parse_unit(word)))
            if is_unit or word[0] in "[(":
                tokens[-1] = (tokens[-1][0], found.end(), f"{tokens[-1][2]} {word}")
                continue
        tokens.append((found.start(), found.end(), word))
    return tokens


def _placed(row: list[Token], line: str, width: int, cuts: list[float] | None, right: int) -> list[str]:
    if len(row) == width or not row:
        return [token for _, _, token in row]
    if len(words := _words(line)) == width and not _is_data(row):
        return [token for _, _, token in words]
    if cuts is None:
        cells = [token for _, _, token in row]
        return [*cells, MISALIGNED] if _is_data(row) and len(row) < width else cells
    cells = [""] * (width + 1)
    for start, end, token in row:
        at = width if start > right + 1 else bisect_left(cuts, (start + end) / 2)
        cells[at] = f"{cells[at]} {token}".strip()
    return cells
