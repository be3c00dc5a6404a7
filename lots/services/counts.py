from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Conflict, Refused
from common.hashing import plain
from common.models import Role, StoredFile, User
from common.services.base import log, require_text, service
from lots.models import CountVersion, EnduranceTest, Entry, Mode
from lots.services.disclosures import disclosing
from lots.services.endurance import check_fits_lot
from lots.services.locking import lock_unapproved
from lots.services.readings import approved_through, check_dates, check_not_approved
from lots.services.results import regrade
from relstats.counts import read_counts


@service(Role.TECHNICIAN)
def record_counts(
    *,
    actor: User,
    test: EnduranceTest,
    readouts: Sequence[Mapping[str, Any]],
    by_band: bool,
    specimens: int | None = None,
    modes: Mapping[str, int] | None = None,
    note: str = "",
    reason: str = "",
    source: StoredFile | None = None,
    seen_version: int | None = None,
) -> EnduranceTest:
    """G9. Each readout is {hours, measured_on, failures: {criterion: count}}; together they replace the last entry."""
    test = lock_unapproved(test)
    if test.has_readings:
        raise Refused(_("This test has readings, from which Lotbook counts the failures."))
    last = test.count_versions.last()
    if seen_version is not None and seen_version != (last.pk if last else 0):
        raise Conflict(_("Someone else saved these counts after you opened them. Check them, then save again."))
    version = CountVersion(test=test, specimens=test.specimens if specimens is None else specimens, note=note)
    version.readouts = _checked(test, version.specimens, sorted(readouts, key=lambda row: row["hours"]), by_band)
    version.modes = {mode: count for mode, count in (modes or {}).items() if count}
    if not set(version.modes) <= set(Mode.values) or min(version.modes.values(), default=0) < 0:
        raise Refused(_("Give a count for each known failure mode."), field="modes")
    if sum(version.modes.values()) > version.readouts[-1]["failures"][-1]:
        raise Refused(_("The modes add up to more than the total failures."), field="modes")

    before = _facts(last) if last else {"specimens": test.specimens}
    if before == _facts(version):
        return test
    corrects = version.specimens != test.specimens
    if last:
        corrects = corrects or version.readouts[: len(last.readouts)] != last.readouts
        corrects = corrects or any(version.modes.get(mode, 0) < count for mode, count in last.modes.items())
        _check_approved_part(test, last, version)
        if corrects:
            require_text(reason, "reason", _("Stored counts would change. Give a reason."))
    version.recorded_by, version.reason, version.source = actor, reason, source
    version.save()
    test.entry = Entry.COUNTS
    action = gettext_noop("Counts corrected") if last and corrects else gettext_noop("Counts recorded")
    whole = last is not None and len(version.readouts) < len(last.readouts)
    with disclosing(actor, [test] if corrects else [], action, reason, whole=whole, retyped=True):
        regrade(test)
    log(actor, action, test, before=before, after=_facts(version), reason=reason)
    return test


def _checked(test: EnduranceTest, specimens: int, rows: Sequence[Mapping[str, Any]], by_band: bool) -> Any:
    names = test.specification.criterion_names
    if not rows:
        raise Refused(_("Give the hours and the failures of at least one readout."), field="readouts")
    for row in rows:
        if unknown := set(row["failures"]) - set(names):
            raise Refused(_("%(name)s is not one of the criteria.") % {"name": min(unknown)}, field="failures")
    check_fits_lot(test.lot, specimens)
    counts = read_counts(
        specimens=specimens,
        criteria=names,
        hours=[row["hours"] for row in rows],
        failures=[[row["failures"].get(name, 0) for name in names] for row in rows],
        by_band=by_band,
    )
    dates = {row["hours"]: row.get("measured_on") for row in rows}
    check_dates(test, dates, "readouts")
    return plain(
        [
            {"hours": at, "measured_on": dates[at], "failures": row}
            for at, row in zip(counts.hours, counts.failures, strict=True)
        ]
    )


def _check_approved_part(test: EnduranceTest, last: CountVersion, version: CountVersion) -> None:
    through = approved_through(test)
    if through is not None:
        old, new = ([v.specimens, [row for row in v.readouts if row["hours"] <= through]] for v in (last, version))
        if old != new:
            check_not_approved(test, through)
    dated = {row["hours"] for row in version.readouts if row["measured_on"]}
    if not set(test.stretches.exclude(through_hours=None).values_list("through_hours", flat=True)) <= dated:
        raise Refused(_("A readout at which a stretch was approved must keep its hours and a date."), field="readouts")


def _facts(version: CountVersion) -> dict[str, Any]:
    return {
        "specimens": version.specimens,
        gettext_noop("cumulative failures"): {
            f"{row['hours']:g}" + (f" ({row['measured_on']})" if row["measured_on"] else ""): row["failures"]
            for row in version.readouts
        },
        gettext_noop("failure modes"): version.modes or None,
        gettext_noop("note"): version.note,
    }
