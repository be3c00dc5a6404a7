"""How often each 90% interval of the drift analyses holds a known truth. Exits with 1 if a cell falls short."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from benchmarks import coverage_forecast, coverage_linear
from benchmarks.coverage_forecast import Parts

RUNS = 400
SEED = 11011
LEAST_COVERAGE = 0.85
MOST_WITHHELD = 0.1
SPECIMENS = (10, 20, 77)
EXPONENTS = (0.4, 1.0, 1.3)
NOISE = 0.02

Trial = Callable[[Parts, int, np.random.Generator], dict[str, bool] | None]


@dataclass(frozen=True)
class Cell:
    """`sound` says that the parts follow the model, so that a figure should seldom be withheld."""

    trial: Trial
    parts: Parts
    specimens: int
    sound: bool = True


@dataclass(frozen=True)
class Outcome:
    """`held` counts, for each interval, the runs in which it was shown and held the truth."""

    cell: Cell
    runs: int
    shown: int
    held: dict[str, int]

    @property
    def withheld(self) -> float:
        return (self.runs - self.shown) / self.runs

    @property
    def coverage(self) -> dict[str, float]:
        return {name: count / self.shown for name, count in self.held.items()}

    @property
    def misses(self) -> list[str]:
        short = [name for name, share in self.coverage.items() if share < LEAST_COVERAGE]
        return short + ["withheld"] * (self.cell.sound and self.withheld > MOST_WITHHELD)


def measure(cell: Cell, runs: int = RUNS) -> Outcome:
    """Each cell has its own random numbers, so the result does not depend on the order or on the processes."""
    parts = cell.parts
    key = [cell.specimens, round(10 * parts.exponent), round(1000 * parts.noise), len(parts.celsius)]
    random = np.random.default_rng([SEED, *key])
    shown = [found for _ in range(runs) if (found := cell.trial(parts, cell.specimens, random)) is not None]
    made = runs
    # A coverage among the few runs that show a figure would be mostly chance, so such a cell is run for longer.
    if 0 < len(shown) < (1 - MOST_WITHHELD) * runs:
        while len(shown) < runs and made < 10 * runs:
            made += 1
            if (found := cell.trial(parts, cell.specimens, random)) is not None:
                shown.append(found)
    return Outcome(cell, made, len(shown), {name: sum(one[name] for one in shown) for name in (shown or [{}])[0]})


def tables() -> dict[str, list[Cell]]:
    grid = list(product(EXPONENTS, (0.0, NOISE), SPECIMENS))
    forecast, ratio, value = coverage_forecast.trial, coverage_linear.trial, partial(coverage_linear.trial, spread=3)
    short = partial(Parts, sigma=0.3, celsius=(150,), hours=(168, 500, 1000))
    return {
        "The forecast from three stresses": [Cell(forecast, Parts(p, noise), n) for p, noise, n in grid],
        "The forecast from one stress": [
            Cell(forecast, Parts(p, 5 * noise, celsius=(150,)), n) for p, noise, n in grid if noise
        ],
        "The linear model, with a limit on the change": [
            Cell(ratio, short(p, 5 * noise), n, sound=p == 1) for p, noise, n in grid
        ],
        "The linear model, with a limit on the value": [
            Cell(value, short(p, 5 * noise), n, sound=p == 1) for p, noise, n in grid
        ],
    }


def lines(outcomes: Sequence[Outcome]) -> Iterator[str]:
    """A Markdown table, in percent."""
    names = list(dict.fromkeys(name for one in outcomes for name in one.held))
    head = ["p", "noise", "specimens", "withheld", *names, "verdict"]
    yield f"| {' | '.join(head)} |"
    yield "|---" * len(head) + "|"
    for one in outcomes:
        shares = [f"{100 * one.coverage[name]:.1f}" if name in one.held else "–" for name in names]
        cell, verdict = one.cell, f"MISSES: {', '.join(one.misses)}" if one.misses else "ok"
        start = f"{cell.parts.exponent:g} | {cell.parts.noise:g} | {cell.specimens} | {100 * one.withheld:.1f}"
        yield f"| {' | '.join([start, *shares, verdict])} |"


def run(runs: int = RUNS) -> None:
    error = 100 * math.sqrt(0.9 * 0.1 / runs)
    print(f"{runs} runs a cell, so a coverage of 90% has a standard error of {error:.1f} points.")
    missed = 0
    with ProcessPoolExecutor() as pool:
        for title, cells in tables().items():
            outcomes = list(pool.map(partial(measure, runs=runs), cells))
            print("", title, "", *lines(outcomes), sep="\n", flush=True)
            missed += sum(bool(one.misses) for one in outcomes)
    if missed:
        sys.exit(f"Cells that fall short: {missed}.")
