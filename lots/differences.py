"""What differs between two revisions of a specification (S8)."""

from django.utils.translation import gettext as _

from common import wording
from lots import describe
from lots.models import Specification


def _terms(specification: Specification) -> dict[str, str]:
    terms = dict(describe.specification_facts(specification))
    terms |= {f"{_('Criterion')} {name}": limits for name, limits in describe.criteria_rows(specification)}
    for level in specification.terms.levels:
        text = _(
            "acceptance number %(acceptance_number)s, for maintenance %(maintenance_acceptance_number)s; "
            "%(period_months)s months"
        )
        terms[f"{_('Level')} {wording.level(level.rate_per_hour, specification.unit)}"] = text % vars(level)
    terms |= {f"{_('Factor')}, {factor.conditions}": str(factor) for factor in specification.factors.all()}
    return terms | {_("Wording"): specification.wording}


def differences(one: Specification, other: Specification) -> list[dict[str, str]]:
    old, new = _terms(one), _terms(other)
    rows = [{"term": name, "before": old.get(name, ""), "after": new.get(name, "")} for name in old | new]
    return [row for row in rows if row["before"] != row["after"]]
