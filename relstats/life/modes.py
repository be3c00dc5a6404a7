"""Life for one failure mode, with the others censored."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from relstats.life.data import LifeData
from relstats.messages import InputError, Message


def _key(mode: str) -> str:
    return " ".join(mode.split()).casefold()


def of_mode(
    mode: str,
    modes: Sequence[str],
    lower: ArrayLike,
    upper: ArrayLike,
    counts: ArrayLike | None = None,
    stresses: ArrayLike | None = None,
) -> LifeData:
    """As `LifeData.of`, with each row's mode in `modes`; case and spacing do not matter, nor does a survivor's mode.

    A failure of another mode survives until it was last seen good. A failure without a mode is refused, since it
    may be of this one.
    """
    LifeData.of(lower, upper, counts, stresses)
    ends = np.asarray(upper, float)
    failed = np.isfinite(ends) & (True if counts is None else np.asarray(counts, float) > 0)
    named: dict[str, str] = {}
    for row, (name, is_failure) in enumerate(zip(modes, failed, strict=True), 1):
        if is_failure and not _key(name):
            raise InputError(
                Message("Row %(row)s: to fit one mode, every failure needs its mode.", row=row), field="data"
            )
        if is_failure:
            named.setdefault(_key(name), name.strip())
    if named and _key(mode) not in named:
        message = Message("No failure has this mode. The modes are: %(modes)s.", modes=", ".join(named.values()))
        raise InputError(message, field="mode")
    return LifeData.of(lower, np.where([_key(name) == _key(mode) for name in modes], ends, np.inf), counts, stresses)
