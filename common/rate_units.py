"""The unit in which failure rates are shown (V3). Rates are stored, typed and sent by the API per hour or per cycle."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from django.utils.translation import gettext_lazy as _

PER_HOUR, FIT, PERCENT = "", "fit", "percent"
CHOICES = [(PER_HOUR, _("per hour")), (FIT, "FIT"), (PERCENT, "%/1000 h")]
_SCALES = {PER_HOUR: 1.0, FIT: 1e9, PERCENT: 1e5}
_active: ContextVar[str] = ContextVar("rate_unit", default=PER_HOUR)


@contextmanager
def override(choice: str) -> Iterator[None]:
    """Show rates in this unit. Text that is stored is worded under `override(PER_HOUR)`."""
    if choice not in _SCALES:
        raise ValueError(f"There is no rate unit {choice!r}.")
    token = _active.set(choice)
    try:
        yield
    finally:
        _active.reset(token)


def active() -> str:
    return _active.get()


def scale() -> float:
    """What a rate per hour, or per cycle, is multiplied by to be shown."""
    return _SCALES[active()]
