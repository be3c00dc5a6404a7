"""The drift forecast as an annex of the data report. It rests on approved readings only."""

from dataclasses import dataclass, replace
from typing import Any

from django.utils.translation import gettext as _

from analysis.studies.forecast import FORECAST_INPUTS, forecast
from analysis.studies.forecast_scope import ForecastScope, forecast_scope
from common.blocks import Block, heading, text
from common.errors import Problem, Refused
from qualification.pools import Pool
from relstats.messages import InputError


@dataclass(frozen=True)
class ForecastAnnex:
    blocks: list[Block]
    answers: list[dict[str, Any]]
    scope: ForecastScope


def forecast_annex(pool: Pool, asked: dict[str, Any]) -> ForecastAnnex:
    """`asked` has the analysis's inputs. Without a parameter among them, each parameter gets its forecast."""
    scope = forecast_scope(pool.specification, None, pool.since, pool.until, approved_only=True)
    scope = replace(scope, criterion_name=pool.criterion)
    parameters = [asked["parameter"]] if "parameter" in asked else list(pool.specification.units)
    if parameters[1:] and "limit" in asked:
        raise Refused(_("Choose the parameter that this tolerance is for."), field="forecast_parameter")
    found, answers, causes = [], [], []
    fields = {own: name for name, own in FORECAST_INPUTS.items()}
    for parameter in parameters:
        found += [heading(parameter, 2)] * (len(pool.specification.units) > 1)
        try:
            answer = forecast.run(scope, **asked | {"parameter": parameter})
        except (Refused, InputError) as error:
            refusal = error if isinstance(error, Refused) else Refused.of(error)
            if any(one.field in fields for one in refusal.problems):
                raise Refused(
                    *(Problem(fields.get(p.field, "annexes"), p.message) for p in refusal.problems)
                ) from error
            causes.append(str(refusal))
            found.append(text(f"{_('No fit')}: {refusal}", "warning"))
            continue
        answers.append(answer.values)
        found += answer.explain()
    if not answers:
        raise Refused(f"{forecast.title}: {causes[0]}", field="annexes")
    if others := [name for name in pool.specification.units if name not in parameters]:
        found.append(text(_("No forecast was ordered for: %(parameters)s.") % {"parameters": ", ".join(others)}))
    used = {pk for answer in answers for pk in answer["tests"]}
    return ForecastAnnex(found, answers, scope.without("percent", [t for t in scope.tests if t.pk not in used]))
