"""The limits that applied to a test, in words, where they depend on the readout or the lot (G10, G12)."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from common import wording
from lots import describe, records
from lots.models import EnduranceTest, Specification
from lots.planning import changes_with_time, plan_of
from relstats.criteria import Criterion, rating_names


def ratings_text(ratings: Mapping[str, float], names: Iterable[str] | None = None) -> str:
    """Such as "C = 470; V = 25"."""
    chosen = sorted(ratings) if names is None else [name for name in names if name in ratings]
    return "; ".join(f"{name} = {wording.number(ratings[name])}" for name in chosen)


def ratings_used(test: EnduranceTest) -> str:
    names = rating_names(test.specification.ladder)
    return ratings_text(test.lot.ratings, names) if names else ""


def vary(test: EnduranceTest) -> bool:
    return changes_with_time(test) or bool(rating_names(test.specification.ladder))


def limits_at(test: EnduranceTest, times: Sequence[float], parameter: str = "") -> dict[float, str]:
    """For readouts at these hours, held or not, a line with every criterion's limits. Empty if they never vary."""
    if not vary(test):
        return {}
    ladder, found = records.ladder_of(test), {}
    for hours, planned in _planned(test, times).items():
        texts = ((one.name, _text(one, test.specification, planned, parameter)) for one in ladder)
        found[hours] = " · ".join(f"{name}: {text}" for name, text in texts if text)
    return found


def limit_rows(test: EnduranceTest, times: Sequence[float]) -> list[tuple[str, str]]:
    """Like `limits_at`, with a row for each run of readouts under the same limits."""
    limits, unit = limits_at(test, sorted(times)), test.specification.unit
    return [(describe.times_text(list(run), unit), text) for text, run in groupby(limits, limits.__getitem__)]


def _planned(test: EnduranceTest, times: Sequence[float]) -> dict[float, float]:
    plan = plan_of(test, times)
    return {hours: hours if (at := plan.get(hours)) is None else at for hours in times}


def _text(criterion: Criterion, specification: Specification, planned: float, parameter: str = "") -> str:
    return "; ".join(
        describe.limit_text(name, criterion.limits[name].at(planned), unit)
        for name, unit in specification.units.items()
        if name in criterion.limits and parameter in ("", name)
    )
