"""Whether a likelihood has a finite maximum, decided from the data before any search."""

import numpy as np

from relstats.life.data import LifeData
from relstats.messages import Message


def no_maximum(data: LifeData, has_spread: bool) -> Message | None:
    """The reason, if there is none. `has_spread` is False for the exponential, whose shape is fixed."""
    exact, survivors, intervals = data.groups
    if not len(exact.counts) and not len(intervals.counts):
        return Message("Nothing failed, so only a bound on the rate can be given.")
    latest_good = max(group.lower.max() if len(group.lower) else 0 for group in data.groups)
    if not latest_good:
        return Message("Everything had failed by the first readout.")
    if survivors.stresses.shape[1]:
        return _with_stresses(data, has_spread)
    if not has_spread:
        return None
    if latest_good <= min(group.upper.min() for group in (exact, intervals) if len(group.upper)):
        return Message("All failures could have happened at one instant, so the data show no spread.")
    return None


def _with_stresses(data: LifeData, has_spread: bool) -> Message | None:
    """The likelihood is concave in the coefficients of z = ln(t)/σ − xβ. It has no maximum if they can move without
    raising z at any time survived or lowering it at any time failed by, which a linear programme finds out."""
    from scipy.optimize import linprog

    failing = np.vstack([data.exact.stresses, data.intervals.stresses])
    if np.linalg.matrix_rank(np.unique(failing, axis=0) - failing[0]) < failing.shape[1]:
        return Message("Failures at too few different stresses: their effect cannot be estimated.")
    centre, width = failing.mean(axis=0), np.ptp(failing, axis=0)
    origin = np.log(np.concatenate([data.exact.upper, data.intervals.upper])).mean()
    rows = []
    for group in data.groups:
        for times, sign in ((group.lower, 1), (group.upper, -1 * (group is not data.survivors))):
            known = times > 0
            columns = (np.ones(known.sum()), (group.stresses[known] - centre) / width, np.log(times[known]) - origin)
            rows.append(sign * np.column_stack(columns))
    moves = np.vstack(rows)
    gain = moves.sum(axis=0) - np.eye(moves.shape[1])[-1]
    bounds = [(-1, 1)] * (moves.shape[1] - 1) + [(0, int(has_spread))]
    found = linprog(gain, moves, np.zeros(len(moves)), bounds=bounds)
    if found.fun is None or found.fun < -1e-6:
        if not has_spread:
            return Message("At some stress everything had failed by the first readout, so its effect has no bound.")
        return Message("At each stress all failures could have happened at one instant, so the data show no spread.")
    return None
