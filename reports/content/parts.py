"""Sections that several documents have."""

from collections import Counter
from collections.abc import Iterable, Sequence

from django.urls import reverse
from django.utils.translation import gettext as _

from common import blocks, wording
from common.blocks import Block, cell, heading, table, text
from lots import describe, records
from lots.applied import ratings_text
from lots.models import AccelerationFactor, EnduranceTest, Entry, Failure, Lot, Mode, Specification
from lots.summary import Rates

MOST_ROWS = 500


def capped(header: Sequence[str], rows: Sequence[Sequence[object]], columns: str, most: int = MOST_ROWS) -> list[Block]:
    """A table that the page and the PDF cut short. The workbook and the JSON have all of it."""
    whole = table(header, rows, columns)
    if len(rows) <= most:
        return [whole]
    note = _("Only the first %(shown)s of %(count)s rows are printed. The XLSX has them all.")
    return [whole | {"printed": most}, text(note % {"shown": most, "count": len(rows)}, "small")]


def component(specification: Specification) -> list[tuple[str, object]]:
    """R1."""
    one = specification.component_type
    revision = _("Revision %(number)s") % {"number": specification.revision}
    return [
        (_("Type"), cell(one.name, url=one.get_absolute_url())),
        (_("Maker"), one.maker),
        (_("Technology"), one.technology),
        (_("Ratings"), one.ratings),
        (_("Procedure"), specification.procedure),
        (
            _("Specification"),
            cell(f"{revision}, {specification.get_production_display()}", url=specification.get_absolute_url()),
        ),
    ]


def lots(found: Iterable[Lot]) -> list[Block]:
    listed = list(found)
    header = [_("Lot"), _("Made on"), _("Lot size"), _("Sampling"), _("Ratings")]
    rows = [
        (cell(lot.number, url=lot.get_absolute_url()), lot.made_on, lot.size, lot.sampling, ratings_text(lot.ratings))
        for lot in listed
    ]
    width = 5 if any(lot.ratings for lot in listed) else 4
    return capped(header[:width], [row[:width] for row in rows], "ssntt"[:width])


def criteria(specification: Specification) -> list[Block]:
    note = _(
        "A specimen fails when it is strictly beyond a limit; Δ is the change from its own initial reading. Once "
        "failed, it stays failed. Counts are cumulative: a failure under a milder criterion is one under every "
        "stricter criterion too."
    )
    header = (_("Criterion"), _("A specimen passes while"))
    return [table(header, describe.criteria_rows(specification), "st"), text(note, "small")]


def factors(found: Iterable[AccelerationFactor]) -> list[Block]:
    """R2."""
    rows = [
        (
            one.conditions,
            blocks.rounded(one.value, 4),
            describe.model_text(one),
            describe.standing_text(one),
            one.reference,
        )
        for one in found
    ]
    header = (_("Conditions"), _("Factor"), _("Model"), _("Standing"), _("Evidence or agreement"))
    return [heading(_("Acceleration factors"), 2), table(header, rows, "snttt")] if rows else []


def readings_url(test: EnduranceTest, criterion: str) -> str:
    """Where a count of failures leads: to the readings behind it, or to who entered it."""
    if not test.has_readings:
        return test.get_absolute_url()
    return reverse("test-readings", args=[test.pk], query={"failed": criterion})


def rates(rows: Sequence[Rates], test: EnduranceTest | None = None) -> list[Block]:
    """R4."""

    def figures(row: Rates) -> list[Block]:
        return [cell(figure) for figure in (row.exposure, row.observed, row.upper_60, row.upper_90)]

    lines: list[list[object]] = []
    for row in rows:
        url = readings_url(test, row.criterion) if test else ""
        lines.append([row.label, row.band, cell(row.failures, url=url), *figures(row)])
        if row.optimistic:
            other = _("conservative count") if row.rule == "nominal" else _("nominal count")
            lines.append([f"↳ {other}", cell(""), cell(""), *figures(row.other_rule)])
    unit = rows[0].unit
    header = (
        _("Criterion"),
        _("In this band"),
        _("Failures, cumulative"),
        wording.exposure_unit(unit).capitalize(),
        _("Observed rate"),
        _("Upper bound, 60%"),
        _("Upper bound, 90%"),
    )
    found = [table(header, lines, "snnnnnn")]
    if any(row.optimistic for row in rows):
        note = _(
            "The nominal figure is optimistic: it credits a failed specimen with the whole test. The conservative "
            "count stops at its last good readout (G8)."
        )
        found.append(text(note, "small"))
    if rows[0].by_parameter:
        header_by = (_("Failures by parameter"), *(name for name, _count in rows[0].by_parameter))
        counts = [[row.label, *(count for _name, count in row.by_parameter)] for row in rows]
        found.append(table(header_by, counts, "s" + "n" * len(rows[0].by_parameter)))
    return found


def modes(spans: Sequence[tuple[EnduranceTest, float, float]]) -> list[Block]:
    """R4: the specimens that newly failed any criterion, by mode, for tests between two readouts each."""
    found: Counter[str] = Counter()
    for test, after, through in spans:
        found += _count_modes(test, after, through) if test.entry == Entry.COUNTS else _read_modes(test, after, through)
    if not found:
        return [text(_("No specimen failed under any criterion."))]
    strictest = describe.criterion_label(spans[0][0].specification.criterion_names[0])
    counted = _("Specimens that failed “%(criterion)s” or a wider criterion") % {"criterion": strictest}
    return [table((_("Failure mode"), counted), found.most_common(), "tn")]


def _mode_label(mode: str) -> str:
    return _("total failure, mode not stated") if mode == Mode.TOTAL else str(Mode(mode).label)


def _read_modes(test: EnduranceTest, after: float, through: float) -> Counter[str]:
    """A specimen that drifted and later opened is listed once, as open."""
    failures = Failure.objects.filter(test=test, found_hours__gt=after, found_hours__lte=through)
    last, causes = test.specification.criterion_names[-1], {}
    for serial, criterion, names, mode in failures.order_by("id").values_list(
        "serial", "criterion", "parameters", "mode"
    ):
        if criterion == last and mode:
            causes[serial] = (mode, "")
        else:
            causes.setdefault(serial, ("", names))
    found: Counter[str] = Counter()
    for (mode, names), count in Counter(causes.values()).items():
        found[_mode_label(mode) if mode else _("%(parameter)s beyond a limit") % {"parameter": names}] += count
    return found


def _count_modes(test: EnduranceTest, after: float, through: float) -> Counter[str]:
    version = test.count_versions.last()
    assert version
    counts = records.as_counts(test, version)
    added = [
        now.failures - then.failures
        for now, then in zip(counts.through(through).tallies(), counts.through(after).tallies(), strict=True)
    ]
    dead = 0 if test.specification.ladder[-1].limits else added[-1]
    # Modes are entered for the whole test, so they cannot be shared out among its stretches.
    stated = version.modes if dead == counts.failures[-1][-1] else {}
    found = Counter({_mode_label(mode): count for mode, count in stated.items()})
    found[_mode_label(Mode.TOTAL)] += dead - sum(stated.values())
    found[_("beyond a limit, entered as a count")] = max(added) - dead
    return +found


def removed(tests: Sequence[tuple[EnduranceTest, float]]) -> list[Block]:
    """R4: specimens that left without failing, and those that were never in the sample."""
    rows: list[tuple[object, ...]] = []
    for test, through in tests:
        if not test.has_readings:
            continue
        grading = records.grade_readings(test, records.load_readings(test).readings.through(through))
        reasons = dict(test.specimen_notes.values_list("serial", "removal_reason"))
        rows += [
            (test, serial, blocks.amount(hours), reasons.get(serial)) for serial, hours in grading.removed().items()
        ]
        rows += [(test, serial, 0, _("failed before the test; left out (G7)")) for serial in grading.left_out]
    if not rows:
        return [text(_("No specimen is recorded as removed."))]
    return capped((_("Test"), _("Specimen"), _("Counted up to"), _("Reason")), rows, "ssnt")


def self_approved(tests: Iterable[EnduranceTest]) -> list[Block]:
    same = [
        str(test)
        for test in tests
        if records.recorders(test) & set(test.stretches.values_list("approved_by", flat=True))
    ]
    note = _("Recorded and approved by the same person: %(tests)s.") % {"tests": ", ".join(same)}
    return [text(note, "small")] if same else []


def caution() -> Block:
    """R6."""
    return text(
        _(
            "An upper bound is not a best estimate for design. It says how high the rate could be in view of the "
            "evidence, and holds only for the stated criterion and conditions."
        ),
        "warning",
    )


def method(specification: Specification) -> list[Block]:
    exposure = {
        "nominal": _("A failed specimen adds the time of the test’s last readout to T."),
        "conservative": _("A failed specimen adds the time up to its last good readout to T."),
    }
    formulas = _(
        "With d failures in the exposure T, the observed rate is d/T. Its upper bound at the confidence C is k/T, "
        "where k = χ²(C; 2d + 2)/2. A level λ with the acceptance number c needs T ≥ χ²(C; 2c + 2)/(2λ). These "
        "assume a constant failure rate."
    )
    sources = _(
        "The method is after the guideline MI-11011, and the form is MSZ 11010-style. Conformity with either is not "
        "claimed. Marks such as Q1 refer to the rules in Lotbook’s manual."
    )
    survivors = _("Any other specimen adds the time up to its last complete readout.")
    return [
        heading(_("Method")),
        text(f"{formulas} {exposure[specification.exposure_rule]} {survivors}"),
        text(sources, "small"),
    ]
