"""A censored Weibull fit with its covariance, beside the same in reliability, surpyval and lifelines."""

import contextlib
import io
import math
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.timing import report, side_by_side
from relstats.life.data import LifeData
from relstats.life.fitting import Fit, fit_life
from relstats.readings import Bools, Floats

Fitter = Callable[[Floats, Bools], float]


def ours(times: Floats, failed: Bools) -> float:
    fit = fit_life("weibull", LifeData.of(times, np.where(failed, times, np.inf)))
    assert isinstance(fit, Fit)
    fit.covariance()
    return fit.parameters()["shape"]


def peers() -> dict[str, Fitter]:
    import lifelines
    import surpyval
    from reliability.Fitters import Fit_Weibull_2P

    def by_reliability(times: Floats, failed: Bools) -> float:
        quiet = {"show_probability_plot": False, "print_results": False}
        return float(Fit_Weibull_2P(failures=times[failed], right_censored=times[~failed], **quiet).beta)

    return {
        "reliability": by_reliability,
        "surpyval": lambda times, failed: float(surpyval.Weibull.fit(x=times, c=(~failed).astype(int)).params[1]),
        "lifelines": lambda times, failed: float(lifelines.WeibullFitter().fit(times, failed).rho_),
    }


def run() -> None:
    fitters = peers()
    for count, target, repeats in ((100, 20, 15), (10_000, 20, 5), (1_000_000, 10, 3)):
        lives = 1500 * np.random.default_rng(count).weibull(1.8, count)
        data = (np.minimum(lives, 1000), lives < 1000)
        shapes: list[float] = []

        def work(fitter: Fitter, data: tuple[Floats, Bools] = data, shapes: list[float] = shapes) -> None:
            shapes.append(fitter(*data))

        seconds = {}
        with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
            # Each runs its repeats in a row: after a peer's long fit the caches are cold, which would dwarf ours.
            for name, fitter in {"ours": ours, **fitters}.items():
                (seconds[name],) = side_by_side(partial(work, fitter), repeats=repeats, warm_up=count < 10**6)
        assert all(math.isclose(shape, shapes[0], rel_tol=1e-2) for shape in shapes), shapes
        fastest = min(fitters, key=lambda name: seconds[name])
        report(f"Weibull fit, {count:,} specimens / {fastest}", seconds["ours"], seconds[fastest], faster=target)
