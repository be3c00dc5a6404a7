"""Which rows or columns of a large sheet to draw: some of every use, and all of a rare one."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from lots.reader.account.entries import Run, Use

_USUAL = ("data", "value")
_FIRST = 12


@dataclass(frozen=True)
class Shown:
    index: int
    use: Use


@dataclass(frozen=True)
class Gap:
    """What is not drawn, with the count of each use in it."""

    first: int
    last: int
    uses: Counter[Use]


def excerpt(runs: Sequence[Run], few: int, most: int, wanted: Collection[int] = ()) -> list[Shown | Gap]:
    """Up to `few` are drawn whole. Of more, those `wanted` and about `most` others."""
    size = runs[-1].last + 1 if runs else 0
    chosen = set(range(size)) if size <= few else {*wanted, *_picked(runs, few, most)}
    pending = sorted((index for index in chosen if 0 <= index < size), reverse=True)
    found: list[Shown | Gap] = []
    hidden: Counter[Use] = Counter()
    start = 0
    for run in runs:
        at = run.first
        while pending and pending[-1] <= run.last:
            index = pending.pop()
            hidden[run.use] += index - at
            found += [Gap(start, index - 1, +hidden)] * (index > start) + [Shown(index, run.use)]
            hidden.clear()
            start = at = index + 1
        hidden[run.use] += run.last + 1 - at
    return found + [Gap(start, size - 1, +hidden)] * (start < size)


def _picked(runs: Sequence[Run], few: int, most: int) -> Iterator[int]:
    usual: list[Run] = []
    rare: dict[Use, list[Run]] = {}
    for run in runs:
        (usual if run.use.role in _USUAL else rare.setdefault(run.use, [])).append(run)
    yield from _ends(usual, min(few, _FIRST))
    room = most
    for alike in sorted(rare.values(), key=_count):
        picked = list(_ends(alike, _count(alike) if _count(alike) <= min(room, most // 2) else 5))
        room -= len(set(picked))
        yield from picked
        if room <= 0:
            return


def _count(runs: Sequence[Run]) -> int:
    return sum(run.last - run.first + 1 for run in runs)


def _ends(runs: Sequence[Run], count: int) -> Iterator[int]:
    """The first `count` and the last two."""
    yield from islice(chain.from_iterable(range(run.first, run.last + 1) for run in runs), count)
    yield from islice(chain.from_iterable(range(run.last, run.first - 1, -1) for run in reversed(runs)), 2)
