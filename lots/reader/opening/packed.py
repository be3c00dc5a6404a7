"""A long column whose cells stay in the file's bytes until they are asked for.

Making a string of each of a million cells takes longer than grading them, and five times the memory.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

Offsets = NDArray[np.int32]
Bytes = NDArray[np.uint8]

# Cells up to this many bytes are handled in bulk.
WIDEST = 48
# Fewer rows than this are quicker as a list.
FEWEST = 1000
_STRETCH = 2**17


class Packed(Sequence[str]):
    """Cell i is the `lengths[i]` bytes of UTF-8 at `starts[i]`. It reads like a list, but cannot be changed.

    `data` holds no NUL but those that end it, which are more than `WIDEST`.
    """

    def __init__(self, data: bytes, starts: Offsets, lengths: Offsets) -> None:
        self.data, self.starts, self.lengths = data, starts, lengths
        # For `numerals`, whose result both the decimal mark and the readings need.
        self.converted: dict[tuple[str, int], tuple[NDArray[np.float64], NDArray[np.bool_]]] = {}

    def __len__(self) -> int:
        return len(self.starts)

    @overload
    def __getitem__(self, at: int) -> str: ...

    @overload
    def __getitem__(self, at: slice) -> Sequence[str]: ...

    def __getitem__(self, at: int | slice) -> str | Sequence[str]:
        if isinstance(at, slice):
            return self.take(at)
        start = self.starts.item(at)
        return self.data[start : start + self.lengths.item(at)].decode()

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(self._batches())

    def _batches(self) -> Iterator[list[str]]:
        """Growing, for a caller that stops early."""
        start, size = 0, 64
        while start < len(self):
            yield self.part(slice(start, start + size)).tolist()
            start, size = start + size, min(4 * size, 2**16)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | Packed) and self.tolist() == list(other)

    def __add__(self, other: Iterable[Any]) -> list[Any]:
        return [*self.tolist(), *other]

    def __radd__(self, other: Iterable[Any]) -> list[Any]:
        return [*other, *self.tolist()]

    def take(self, rows: slice | NDArray[np.intp]) -> Sequence[str]:
        part = self.part(rows)
        return part if len(part) >= FEWEST else part.tolist()

    def part(self, rows: slice | NDArray[np.intp]) -> "Packed":
        return Packed(self.data, self.starts[rows], self.lengths[rows])

    def tolist(self) -> list[str]:
        if len(self) > 50 and self.lengths.max() <= WIDEST:
            cells = self.joined().split("\n")
            if len(cells) == len(self):
                return cells
        spans = zip(self.starts.tolist(), (self.starts + self.lengths).tolist(), strict=True)
        return [self.data[start:end].decode() for start, end in spans]

    def repeats(self) -> tuple[list[str], NDArray[np.intp]]:
        """Fewer cells in the same order of first appearance, and which of them each cell equals."""
        width = int(self.lengths.max(initial=1))
        if width > WIDEST or not len(self):
            return self.tolist(), np.arange(len(self))
        found = self.characters(width)
        differs = np.concatenate([[True], (found[:, 1:] != found[:, :-1]).any(axis=0)])
        kept, codes = np.flatnonzero(differs), np.cumsum(differs) - 1
        # Names that come round again, as times do in a row for each reading.
        again = np.flatnonzero((found == found[:, :1]).all(axis=0)[kept])
        if len(again) > 1:
            period, runs = int(again[1]), found.take(kept, axis=1)
            if np.array_equal(runs[:, period:], runs[:, :-period]):
                kept, codes = kept[:period], codes % period
        return self.part(kept).tolist(), codes

    def joined(self) -> str:
        """The cells, a line each."""
        width = int(self.lengths.max(initial=0))
        if width > WIDEST:
            return "\n".join(self.tolist())
        lines = self.characters(width + 1)
        lines[-1, :-1] = ord("\n")
        return lines.T.tobytes().replace(b"\0", b"").decode()

    def characters(self, width: int) -> Bytes:
        """Row k holds the byte k of every cell, or 0 beyond its end."""
        windows = np.ndarray(len(self.data) - width + 1, f"V{width}", self.data, strides=(1,))
        found = windows[self.starts].view(np.uint8).reshape(-1, width).T.copy()
        found *= np.arange(width, dtype=np.uint8)[:, None] < np.minimum(self.lengths, width).astype(np.uint8)
        return found


def cell_ends(body: bytes, delimiter: str) -> tuple[Offsets, NDArray[np.intp]]:
    """Where each cell ends, and how many cells each row has. A stretch at a time, which stays in the cache."""
    codes, ends, last_in_row = np.frombuffer(body, np.uint8), [], []
    for start in range(0, len(codes), _STRETCH):
        stretch = codes[start : start + _STRETCH]
        found = np.flatnonzero((stretch == ord("\n")) | (stretch == ord(delimiter)))
        ends.append(found.astype(np.int32) + start)
        last_in_row.append(stretch[found] == ord("\n"))
    counts = np.diff(np.flatnonzero(np.concatenate([*last_in_row, [True]])), prepend=-1)
    return np.concatenate([*ends, [len(body)]], dtype=np.int32), counts


def pack(top: Sequence[Sequence[str]], body: bytes, ends: Offsets, counts: NDArray[np.intp]) -> list[Packed]:
    """The rows of `top` above those of `body`, whose cells end at `ends` and whose rows have `counts` cells each."""
    width = max(int(counts.max()), *map(len, top))
    starts = np.zeros((width, len(top) + len(counts)), np.int32)
    lengths = np.zeros_like(starts)
    above = [cell.encode() for row in top for cell in (*row, *[""] * (width - len(row)))]
    sizes = np.array(list(map(len, above)))
    starts[:, : len(top)] = (len(body) + np.cumsum(sizes) - sizes).reshape(-1, width).T
    lengths[:, : len(top)] = sizes.reshape(-1, width).T

    last, begin = np.cumsum(counts) - 1, np.zeros(len(counts), np.int32)
    begin[1:] = ends[last[:-1]] + 1
    at, step = last - counts + 1, int(counts[0]) if counts.min() == counts.max() else 0
    for column in range(int(counts.max())):
        # A row that has run out of cells stays at its last end.
        end = ends[column::step] if step else ends[np.minimum(at + column, last)]
        starts[column, len(top) :], lengths[column, len(top) :] = begin, np.maximum(end - begin, 0)
        begin = end + 1
    data = b"".join([body, *above, bytes(WIDEST + 2)])
    return [Packed(data, *column) for column in zip(starts, lengths, strict=True)]
