"""A rate at use conditions as blocks, for its page and for the reports. Rates are in the active unit."""

from collections.abc import Iterable, Iterator, Sequence

from django.urls import reverse
from django.utils.translation import gettext as _

from common import blocks, figures, rate_units, wording
from common.blocks import Block, cell, facts, heading, table, text
from lots.describe import criterion_label
from qualification.families.carrying import Carried, Omission, failures_entered
from qualification.families.charts import curve_block, trend_block
from qualification.families.rates import Member, RateAtUse
from qualification.models import Family
from relstats.use_conditions import UseRate, energies_of

MOST_NAMED = 8


def _named(names: Iterable[object]) -> str:
    """The tables have them all."""
    found = list(dict.fromkeys(map(str, names)))
    return ", ".join(found[:MOST_NAMED]) + (", …" if found[MOST_NAMED:] else "")


def _in_fit(rate: UseRate) -> str:
    """F2 shows FIT, whatever other unit the reader chose."""
    with rate_units.override(rate_units.FIT):
        fit = wording.rate(rate.upper_per_hour)
    return fit if rate_units.active() == rate_units.FIT else f"{wording.rate(rate.upper_per_hour)} ({fit})"


def _upper(rate: UseRate) -> figures.Figure:
    return figures.upper_bound(rate.failures, rate.exposure_hours, rate.confidence, "hours")


def _observed(rate: UseRate) -> figures.Figure:
    return figures.observed_rate(rate.failures, rate.exposure_hours, "hours")


def _mttf(rate: UseRate) -> str:
    """Three digits, as the rate has."""
    return wording.hours(rate.mttf_hours and float(f"{rate.mttf_hours:.3g}"))


def _bound_label(result: RateAtUse) -> str:
    return f"{_('Upper bound')}, {wording.percent(result.use.confidence)}"


def conditions(result: RateAtUse) -> str:
    use = result.use
    if use.load is None:
        return _("%(celsius)s °C and nominal load") % {"celsius": wording.number(use.celsius)}
    unit = result.pooled[0].specification.load_unit if result.pooled else ""
    return f"{wording.number(use.celsius)}{wording.NBSP}°C, {wording.number(use.load)}{wording.NBSP}{unit}"


def answer(result: RateAtUse) -> list[Block]:
    rate = result.rate
    values = {
        "confidence": wording.percent(rate.confidence),
        "conditions": conditions(result),
        "bound": _in_fit(rate),
        "mttf": _mttf(rate),
        "failures": rate.failures,
    }
    if rate.exposure_hours:
        sentence = _(
            "With %(confidence)s confidence, the failure rate at %(conditions)s is at most %(bound)s, and the MTTF at "
            "least %(mttf)s."
        )
    elif result.pooled:
        sentence = _("These tests add no hours, so no failure rate can be stated. Failures: %(failures)s.")
    else:
        sentence = _("No approved endurance test ended in this period.")
    assumed = f" {_energy(result)}" if result.assumed and rate.exposure_hours else ""
    return [text(sentence % values + assumed, "answer"), *(text(one, "warning") for one in warnings(result))]


def _energy(result: RateAtUse) -> str:
    return _("The activation energy of %(ea)s eV is assumed.") % {"ea": wording.number(result.use.ea_ev)}


def warnings(result: RateAtUse) -> Iterator[str]:
    if result.member_agreement.disagree:
        sentence = _(
            "The members disagree more than chance explains (p = %(p)s), so the pooled rate may fit none of them (V4)."
        )
        yield sentence % {"p": wording.rounded(result.member_agreement.p_value, 2)}
    elif result.lot_agreement.disagree:
        sentence = _(
            "The lots disagree more than chance explains (p = %(p)s), so the pooled rate may fit none of them (V4)."
        )
        yield sentence % {"p": wording.rounded(result.lot_agreement.p_value, 2)}
    if result.assumed and (shown := energies_of(one.model for one in result.factors)) not in ((), (result.use.ea_ev,)):
        sentence = _("The verified or agreed factors have another activation energy than the assumed one: %(ea)s eV.")
        yield sentence % {"ea": "; ".join(map(wording.number, shown))}
    if len(result.criteria) > 1 or (result.use.criterion and set(result.criteria) - {result.use.criterion}):
        yield _(
            "The tests are not all judged by one criterion: %(criteria)s. A revision without the chosen criterion is "
            "judged by its strictest."
        ) % {"criteria": _named(map(criterion_label, result.criteria))}
    if result.pending_failures:
        sentence = _("Failures that are entered but not approved yet: %(count)s. With them, the bound is %(bound)s.")
        if not result.rate.exposure_hours:
            sentence = _("Failures that are entered but not approved yet: %(count)s.")
        yield sentence % {"count": result.pending_failures, "bound": _in_fit(result.with_pending)}
    if conservative := result.conservative:
        yield _(
            "So many specimens failed that this figure is optimistic. With each counted only while it was last good, "
            "the bound is %(bound)s (G8)."
        ) % {"bound": _in_fit(conservative)}
    if lost := [one.name for one in result.pooled if not one.factor]:
        sentence = _("These tests add their failures but no hours: %(tests)s. The section on the tests says why.")
        yield sentence % {"tests": _named(lost)}
    pending = (Omission.RUNNING, Omission.UNAPPROVED)
    if failed := [one for one in result.left_out if failures_entered(one.piece) and one.omission not in pending]:
        count = sum(failures_entered(one.piece) for one in failed)
        sentence = _("Failures in tests that are left out: %(count)s, in %(tests)s.")
        yield sentence % {"count": count, "tests": _named(one.name for one in failed)}
    for others, sentence in (
        (result.left, _("These types have left the family, and add nothing: %(types)s. Their failures: %(count)s.")),
        (
            result.later,
            _("These types joined after the period, and add nothing: %(types)s. Their failures: %(count)s."),
        ),
    ):
        if others:
            count = sum(one.failures_entered for one in others)
            yield sentence % {"types": _named(one.component_type for one in others), "count": count}


def basis(result: RateAtUse) -> list[Block]:
    """The figures behind the answer, and how the hours were carried."""
    if not result.pooled:
        return []
    rate = result.rate
    energies = sorted({energy for one in result.pooled for energy in one.energies_ev})
    energy = _("%(ea)s eV, assumed") if result.assumed else _("%(ea)s eV, from the verified or agreed factors")
    outside = _named(f"T-{one.test}" for one in result.outside)
    rows = [
        (_("Period"), f"{wording.day(result.first_day)} – {wording.day(result.until)}"),
        (_("Criterion"), ", ".join(map(criterion_label, result.criteria))),
        (_("Activation energy"), energy % {"ea": "; ".join(map(wording.number, energies))} if energies else ""),
        (_("Specimens"), sum(one.specimens for one in result.members)),
        (_("Failures"), rate.failures),
        (_("Failures outside the period"), f"{result.failures_outside} ({outside})" if outside else ""),
        (_("Exposure on test"), figures.exposure(sum(one.tested_hours for one in result.members), "hours")),
        (_("Exposure at use conditions"), figures.exposure(rate.exposure_hours, "hours")),
        (_("Observed rate"), _observed(rate)),
        (_bound_label(result), _upper(rate)),
    ]
    note = _(
        "Each test’s hours are carried to use conditions by the Arrhenius law (A1). A higher load earns more hours "
        "only by the exponent of a verified or agreed factor. Failures are by each revision’s own limits. The MTTF is "
        "the inverse of the bound, and no service life."
    )
    return [facts(rows), text(note, "small")]


def _type_cell(member: Member) -> Block:
    return cell(member.component_type, url=member.component_type.get_absolute_url())


def members(result: RateAtUse) -> list[Block]:
    if not isinstance(result.subject, Family) or not result.members:
        return []
    header = (
        *(_("Type"), _("Joined on"), _("Revisions"), _("Criterion"), _("Tests"), _("Specimens"), _("Failures")),
        *(_("Exposure at use conditions"), _bound_label(result)),
    )
    rows = [
        (
            _type_cell(one),
            one.membership and one.membership.joined_on,
            ", ".join(dict.fromkeys(str(own.specification.revision) for own in one.pooled)),
            ", ".join(dict.fromkeys(criterion_label(own.criterion) for own in one.pooled)),
            one.tests,
            one.specimens,
            one.rate.failures,
            blocks.amount(one.rate.exposure_hours),
            _upper(one.rate),
        )
        for one in result.members
    ]
    return [heading(_("Members")), table(header, rows, "tsssnnnnn")]


def former_members(result: RateAtUse) -> list[Block]:
    found = []
    header = (_("Type"), _("Joined on"), _("Left on"), _("Failures"), _("Reason"))
    for title, others in ((_("Members that have left"), result.left), (_("Joined after the period"), result.later)):
        rows = [
            (_type_cell(one), held.joined_on, held.left_on, one.failures_entered, held.reason)
            for one in others
            if (held := one.membership)
        ]
        found += [heading(title), table(header, rows, "tssnt")] if rows else []
    return found


def _rate_table(result: RateAtUse, first: str, rates: Iterable[tuple[str, UseRate]]) -> Block:
    header = (first, _("Failures"), _("Exposure at use conditions"), _("Observed rate"), _bound_label(result))
    rows = [(name, one.failures, blocks.amount(one.exposure_hours), _observed(one), _upper(one)) for name, one in rates]
    return table(header, rows, "snnnn")


def trend(result: RateAtUse) -> list[Block]:
    if not result.pooled:
        return []
    rates = [(one.name, one.rate) for one in result.trend]
    return [heading(_("Trend by period")), *trend_block(result.trend), _rate_table(result, _("Period"), rates)]


def curve(result: RateAtUse) -> list[Block]:
    drawn = curve_block(result.curve, result.use.celsius)
    return [heading(_("Against the temperature in use")), *drawn] if drawn else []


def _test_cells(one: Carried) -> tuple[object, ...]:
    url = reverse("test", args=[one.piece.test])
    return cell(one.name, url=url), one.specification.component_type, one.piece.evidence.lot


def _remark(one: Carried) -> str:
    found = [_("Its hours do not count: %(causes)s.") % {"causes": one.remark}] if one.remark else []
    if one.piece.evidence.reopened:
        found.append(_("It was reopened, and stands here as it was last approved."))
    return " ".join(found)


def tests(result: RateAtUse, most: int | None = None) -> list[Block]:
    """With `most`, only so many of the latest. Those with a remark are always named."""
    if not result.pooled:
        return []
    ordered = sorted(result.pooled, key=lambda one: (one.piece.evidence.finished_on, one.piece.evidence.key))
    shown = ordered[-most:] if most else ordered
    header = (
        *(_("Test"), _("Type"), _("Lot"), _("Ended on"), "°C", _("Load"), _("Specimens"), _("Failures")),
        *(_("Exposure"), _("Factor")),
    )
    rows = [
        (
            *_test_cells(one),
            one.piece.evidence.finished_on,
            cell(wording.number(one.stress.temperature_c), one.stress.temperature_c),
            f"{wording.number(one.stress.load)}{wording.NBSP}{one.specification.load_unit}",
            one.piece.specimens,
            one.failures,
            blocks.amount(one.piece.evidence.exposure_hours),
            blocks.rounded(one.factor, 4),
        )
        for one in shown
    ]
    found = [heading(_("Tests")), table(header, rows, "stssnnnnnn")]
    if len(shown) < len(ordered):
        note = _("These are the latest %(shown)s of %(count)s. The figures rest on all of them.")
        found.append(text(note % {"shown": len(shown), "count": len(ordered)}, "small"))
    return found + _reasons([(one, remark) for one in ordered if (remark := _remark(one))], _("Remark"))


def _reasons(pairs: Sequence[tuple[Carried, str]], title: str) -> list[Block]:
    rows = [
        (*_test_cells(one), max(one.failures, failures_entered(one.piece)) if one.omission else one.failures, why)
        for one, why in pairs
    ]
    return [table((_("Test"), _("Type"), _("Lot"), _("Failures"), title), rows, "stsnt")] if rows else []


def left_out(result: RateAtUse) -> list[Block]:
    found = _reasons([(one, one.why) for one in result.left_out], _("Reason"))
    return [heading(_("Tests that are not in the pool")), *found] if found else []
