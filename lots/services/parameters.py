"""Carrying a test's readings over to renamed parameters and corrected units (K4), as new versions."""

from typing import Any

from django.db.models import Max
from django.utils.translation import gettext as _

from common.errors import Refused
from common.models import User
from lots.models import EnduranceTest, Entry, ReadingVersion, Specification
from lots.reader.language.units import scaled, shift, unit_of
from relstats.checks import LARGEST
from relstats.readings import Cell

# The `unit_change` that converts the limits' amounts as well as the readings.
WITH_LIMITS = "convert_with_limits"


def former_names(old: Specification, new: Specification) -> dict[str, str]:
    """Each parameter's name before the correction. It was renamed if all that stay are in their places."""
    before, after = list(old.units), list(new.units)
    pairs = list(zip(before, after, strict=False))
    if len(before) == len(after) and all(a == b or (a not in after and b not in before) for a, b in pairs):
        return {b: a for a, b in pairs}
    return {name: name for name in after if name in before}


def renamed_limits(old: Specification, new: Specification) -> list[dict[str, Any]]:
    """The old criteria, with each limit under its parameter's new name."""
    now = {was: name for name, was in former_names(old, new).items()}
    return [one | {"limits": {now.get(name, name): x for name, x in one["limits"].items()}} for one in old.criteria]


def converted_limits(old: Specification, new: Specification) -> list[dict[str, Any]]:
    """The new criteria, whose amounts are taken to be in the parameters' old units."""
    powers = {
        name: _power(None, name, old.units[was], new.units[name], WITH_LIMITS)
        for name, was in former_names(old, new).items()
        if old.units[was] != new.units[name]
    }
    return [
        one | {"limits": {name: _converted(limit, powers.get(name, 0)) for name, limit in one["limits"].items()}}
        for one in new.criteria
    ]


def _converted(part: Any, power: int) -> Any:
    """Every number in a stored limit is an amount of the parameter, but for its percents and its times."""
    if isinstance(part, dict):
        kept = ("change_percent", "after_hours", "of")
        return {key: x if key in kept else _converted(x, power) for key, x in part.items()}
    if isinstance(part, list):
        return [_converted(x, power) for x in part]
    return None if part is None else scaled(part, power)


def carry_readings(actor: User, test: EnduranceTest, old: Specification, reason: str, unit_change: str) -> None:
    new = test.specification
    if old.units == new.units:
        return
    versions = ReadingVersion.objects.filter(readout__test=test)
    newest = versions.order_by().values("readout", "parameter").annotate(newest=Max("id")).values("newest")
    holding: dict[str, dict[int, ReadingVersion]] = {}
    read = set()
    for version in ReadingVersion.objects.filter(id__in=newest).select_related("readout"):
        holding.setdefault(version.parameter, {})[version.readout_id] = version
        if not version.readout.voided and any(cell is not None for cell in version.cells):
            read.add(version.parameter)
    former = former_names(old, new)
    if not test.voided and (lost := [name for name in old.units if name in read and name not in former.values()]):
        message = _(
            "%(test)s has readings of %(name)s, so that parameter cannot be removed. To rename it, leave it in its "
            "place, and add or remove others in a separate step."
        )
        raise Refused(message % {"test": test, "name": lost[0]}, field="parameters")
    for name, unit in new.units.items():
        was = former.get(name, "")
        relabelled = was in read and test.entry == Entry.VALUES and old.units[was] != unit
        power = _power(test, name, old.units[was], unit, unit_change) if relabelled else 0
        if was == name and not power:
            continue
        # Versions left from an earlier parameter of this name are not this one's readings.
        cells: dict[int, list[Cell]] = {
            readout: [None] * len(one.cells) for readout, one in holding.get(name, {}).items()
        }
        cells |= {readout: [_scaled(x, power) for x in one.cells] for readout, one in holding.get(was, {}).items()}
        for readout, row in cells.items():
            source = getattr(holding.get(was, {}).get(readout), "source_id", None)
            ReadingVersion.objects.create(
                readout_id=readout, parameter=name, cells=row, reason=reason, recorded_by=actor, source_id=source
            )


def _power(test: EnduranceTest | None, name: str, was: str, unit: str, unit_change: str) -> int:
    source, target = unit_of(was), unit_of(unit)
    power = shift(source, target) if source and target else None
    values = {"test": test, "name": name, "old": was or "–", "new": unit or "–"}
    if power == 0 or unit_change == "keep":
        return 0
    if unit_change not in ("convert", WITH_LIMITS):
        message = _("%(test)s has readings of %(name)s. Say whether they are in %(old)s or already in %(new)s.")
        raise Refused(message % values, field="unit_change")
    if power is None:
        raise Refused(
            _("Readings of %(name)s cannot be converted from %(old)s to %(new)s.") % values, field="unit_change"
        )
    return power


def _scaled(cell: Cell, power: int) -> Cell:
    """A reading beyond the instrument's range, such as >5, has a number too."""
    if cell is None or not power:
        return cell
    if isinstance(cell, str):
        return f"{cell[0]}{_scaled(float(cell[1:]), power)!r}" if cell[0] in "<>" else cell
    if abs(number := scaled(cell, power)) > LARGEST:
        raise Refused(_("The converted readings would be too large."), field="unit_change")
    return number
