"""A word among numbered specimens: a limit or a statistic under a label that no list has, or else a question."""

import re

import numpy as np

from lots.reader.propose.roles.draft import Draft
from lots.reader.propose.roles.sample import step
from lots.reader.propose.roles.specimens import Specimens
from relstats.messages import Message
from relstats.readings import Floats

_FEWEST_NUMBERED = 4
# "ATL-A" and "FACE" can be serial numbers of a series that also has digits.
_SERIAL = re.compile(r"\d|[ _-][A-Z]$|^[A-F]+$|^$")


def strangers(draft: Draft) -> None:
    if not _worded(draft, Specimens(draft, draft.sample)):
        return
    specimens = Specimens(draft, draft.sample.whole)
    odd = _worded(draft, specimens)
    by_name = dict(zip(specimens.names, specimens.numbers, strict=True))
    parts = np.array([row for name, row in by_name.items() if name not in {*odd, *draft.proposal.controls}])
    everything = np.array([row for name, row in by_name.items() if name not in odd])
    if not odd or not np.isfinite(parts).any():
        return
    summaries = [
        name for name in odd if _is_statistic(by_name[name], parts) or _is_statistic(by_name[name], everything)
    ]
    for name in summaries:
        specimens.set_aside(name, Message("Its numbers are a statistic of the specimens’ readings."))
    odd = [name for name in odd if name not in summaries]
    if len(odd) == 2 and _enclose(by_name[odd[0]], by_name[odd[1]], parts):
        for name in odd:
            specimens.set_aside(name, Message("It is one of two limits that enclose the readings."))
    elif odd:
        draft.ask(
            Message(
                "%(names)s (from %(cell)s): named with a word, where the specimens have numbers. What is this?",
                **specimens.where(odd[:1]),
            ),
            *specimens.answers(odd[:1]),
        )


def _worded(draft: Draft, specimens: Specimens) -> list[str]:
    odd = [name for name in specimens.names if not _SERIAL.search(name)]
    numbered = sum(any(map(str.isdigit, name)) for name in specimens.names[:500])
    if numbered < max(_FEWEST_NUMBERED, len(odd)):
        return []
    return [name for name in odd if name not in draft and name not in draft.proposal.controls]


def _is_statistic(own: Floats, parts: Floats) -> bool:
    given = np.isfinite(own) & (np.isfinite(parts).sum(axis=0) > 1)
    if not given.any():
        return False
    own, parts = own[given], parts[:, given]
    low, high, rounding = np.nanmin(parts, axis=0), np.nanmax(parts, axis=0), step(own)
    found = [low, high, high - low, np.nansum(parts, axis=0), np.isfinite(parts).sum(axis=0)]
    found += [np.nanmean(parts, axis=0), np.nanmedian(parts, axis=0)]
    found += [np.nanstd(parts, axis=0, ddof=ddof) for ddof in (0, 1)]
    # Among readings that hardly differ, any part is near the mean.
    telling = np.prod(np.clip((high - low) / max(rounding, 1e-300), 1, 1e6)[:10]) > 200
    return bool(telling) and any((np.abs(own - one) <= 0.51 * rounding + 1e-9 * np.abs(own)).all() for one in found)


def _enclose(one: Floats, other: Floats, parts: Floats) -> bool:
    """Limits leave room at the start, and are too far apart for two more parts. Parts may drift past them later."""
    low, high = np.fmin(one, other), np.fmax(one, other)
    start = parts[:, 0][np.isfinite(parts[:, 0])]
    if not len(start) or not (low[0] < start.min() and start.max() < high[0]):
        return False
    inside = ((low < parts) & (parts < high)).sum() / np.isfinite(parts).sum()
    rounder = step(np.concatenate([one, other])) > step(parts.ravel())
    return bool(inside > 0.6 and (rounder or high[0] - low[0] > 4 * np.ptp(start)))
