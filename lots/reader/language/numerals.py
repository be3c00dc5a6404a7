"""The plain numbers of a packed column, all at once."""

import numpy as np

from lots.reader.opening.packed import Bytes, Packed
from relstats.readings import Bools, Floats

# A float holds these powers and any 15 digits exactly, so one product or quotient of the two is rounded as `float`
# rounds the text.
_POWERS = np.array([float(10**n) for n in range(23)])
_WIDEST = 24
# So many cells at a time stay in the cache.
_BATCH = 2**15


def plain_numbers(cells: Packed, decimal_marks: str, power: int) -> tuple[Floats, Bools]:
    """Each number times 10**power, and which cells were such as -12.5 or +1.25E+03. The others' numbers are void."""
    if (decimal_marks, power) in cells.converted:
        return cells.converted.pop((decimal_marks, power))
    numbers, plain = np.empty(len(cells)), np.empty(len(cells), bool)
    for start in range(0, len(cells), _BATCH):
        rows = slice(start, start + _BATCH)
        numbers[rows], plain[rows] = _convert(cells.part(rows), decimal_marks, power)
    return numbers, plain


def _convert(cells: Packed, decimal_marks: str, power: int) -> tuple[Floats, Bools]:
    width = int(np.clip(cells.lengths.max(initial=0), 1, _WIDEST))
    found = cells.characters(width)
    digit, sign = found - np.uint8(ord("0")) < 10, _among(found, "+-")
    mark, letter = _among(found, decimal_marks), _among(found, "eE")
    in_exponent = _from_first(letter)
    in_digits = digit & ~in_exponent
    allowed = digit | letter | (mark & ~in_exponent) | (found == 0)
    allowed[0] |= sign[0]
    allowed[1:] |= sign[1:] & letter[:-1]
    plain = allowed.all(axis=0) & in_digits.any(axis=0) & (_count(mark) <= 1) & (cells.lengths <= width)

    numbers = _whole(found, in_digits)
    exponent = -_count(in_digits & _from_first(mark)).astype(np.int16)
    if letter.any():
        digit &= in_exponent
        plain &= (_count(letter) == digit.any(axis=0)) & (_count(digit) <= 3)
        stated = np.minimum(_whole(found, digit), 999).astype(np.int16)
        exponent += np.where(((found == ord("-")) & in_exponent).any(axis=0), -stated, stated)
    plain &= (numbers < 1e15) & (np.abs(exponent) < len(_POWERS)) & (np.abs(exponent + power) < len(_POWERS))
    exponent += power
    numbers /= _POWERS.take(-exponent, mode="clip")
    if exponent.max(initial=0) > 0:
        numbers *= _POWERS.take(exponent, mode="clip")
    np.negative(numbers, out=numbers, where=found[0] == ord("-"))
    return numbers, plain


def has_only_mark(cells: Packed, mark: str) -> bool:
    """Whether every point or comma is this decimal mark of a plain number."""
    _, plain = cells.converted[mark, 0] = plain_numbers(cells, mark, 0)
    others = "".join(cells.take(np.flatnonzero(~plain & (cells.lengths > 0))))
    return "." not in others and "," not in others


def _among(found: Bytes, characters: str) -> Bools:
    among = np.zeros(found.shape, bool)
    for character in characters:
        among |= found == ord(character)
    return among


def _from_first(flags: Bools) -> Bools:
    after = flags.copy()
    for row in range(1, len(after)):
        after[row] |= after[row - 1]
    return after


def _count(flags: Bools) -> Bytes:
    return np.asarray(flags.view(np.uint8).sum(axis=0, dtype=np.uint8))


def _whole(found: Bytes, chosen: Bools) -> Floats:
    """The chosen digits of each cell as a whole number."""
    number = np.zeros(found.shape[1])
    for characters, counts in zip(found, chosen.view(np.uint8), strict=True):
        if counts.any():
            number *= counts * np.uint8(9) + np.uint8(1)
            number += (characters - np.uint8(ord("0"))) * counts
    return number
