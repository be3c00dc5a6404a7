"""What differs between two revisions of a specification (S8)."""

from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import rate_units, wording
from lots import describe
from lots.models import Specification


def _level_rows(specification: Specification) -> list[tuple[str, str]]:
    text = _(
        "acceptance number %(acceptance_number)s, for maintenance %(maintenance_acceptance_number)s; "
        "%(period_months)s months"
    )
    levels = specification.terms.levels
    return [(wording.level(level.rate_per_hour, specification.unit), text % vars(level)) for level in levels]


def _terms(specification: Specification) -> dict[str, str]:
    terms = dict(describe.specification_facts(specification))
    terms |= {f"{_('Criterion')} {name}": limits for name, limits in describe.criteria_rows(specification)}
    terms |= {f"{_('Level')} {rate}": plan for rate, plan in _level_rows(specification)}
    terms |= {
        f"{_('Factor')}, {factor.conditions}": str(factor)
        for factor in specification.factors.all()
        if not factor.superseded
    }
    return terms | {_("Wording"): specification.wording}


def differences(one: Specification, other: Specification) -> list[dict[str, str]]:
    old, new = _terms(one), _terms(other)
    rows = [{"term": name, "before": old.get(name, ""), "after": new.get(name, "")} for name in old | new]
    return [row for row in rows if row["before"] != row["after"]]


@translation.override("en")
@rate_units.override(rate_units.PER_HOUR)
def changed_terms(old: Specification, new: Specification) -> list[tuple[str, str, str]]:
    """K8: each term that a correction changed, with its old and new value. In English, as a disclosure keeps them."""
    then, now = (dict(describe.specification_facts(one)) for one in (old, new))
    changes = [(label, then.get(label, ""), now.get(label, "")) for label in then | now]
    for label, rows in ((gettext_noop("Criterion"), describe.criteria_rows), (gettext_noop("Level"), _level_rows)):
        before, after = ([f"{name}: {text}" for name, text in rows(one)] for one in (old, new))
        gone, come = [row for row in before if row not in after], [row for row in after if row not in before]
        if not gone and not come:
            gone, come = before, after
        pairs = zip(gone, come, strict=True) if len(gone) == len(come) else [(" / ".join(gone), " / ".join(come))]
        changes += [(label, *pair) for pair in pairs]
    return [
        (label, was or wording.MISSING, is_now or wording.MISSING) for label, was, is_now in changes if was != is_now
    ]
