import statistics
import time
from collections.abc import Callable
from typing import Any


def side_by_side(*works: Callable[[], Any], repeats: int, warm_up: bool = True) -> list[float]:
    """The median seconds of each. They take turns, so that a busy spell hits all alike."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(repeats + warm_up):
        for own, work in zip(times, works, strict=True):
            start = time.perf_counter()
            work()
            own.append(time.perf_counter() - start)
    return [statistics.median(own[warm_up:]) for own in times]


def _duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def report(
    work: str, seconds: float, baseline: float, at_most: float | None = None, faster: float | None = None
) -> None:
    """One line. The target is `at_most` times the baseline, or so many times `faster`."""
    if faster:
        holds = baseline / seconds >= faster
        verdict = f"{baseline / seconds:.1f}× faster, target {faster:g}: {'holds' if holds else 'MISSED'}"
    else:
        verdict = f"{seconds / baseline:.2f}×"
        verdict += f", target {at_most:g}: {'holds' if seconds / baseline <= at_most else 'MISSED'}" if at_most else ""
    print(f"{work:<62}{_duration(seconds):>9} /{_duration(baseline):>9}  {verdict}", flush=True)
