from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _

from analysis.scope import Scope
from analysis.studies import STUDIES, is_pooled
from analysis.studies.forecast import forecast
from common.blocks import Block, cell, heading, text
from common.errors import Refused
from qualification.pools import Pool
from relstats.messages import InputError
from reports.content.forecast import forecast_annex


def annexes(
    pool: Pool, names: Sequence[str], tolerance_percent: float | None, forecast_inputs: Mapping[str, Any] | None = None
) -> tuple[list[Block], dict[str, Any], list[Scope]]:
    """The blocks and figures of each analysis, and the tests that each ran on."""
    found: list[Block] = []
    figures: dict[str, Any] = {}
    scopes: list[Scope] = []
    for letter, study in zip("ABCDE", (study for name, study in STUDIES.items() if name in names), strict=False):
        found += [
            heading(_("Annex %(letter)s: %(title)s") % {"letter": letter, "title": study.title}),
            text(study.about, "lead"),
        ]
        if study is forecast:
            annex = forecast_annex(pool, dict(forecast_inputs or {}))
            found += map(_in_report, annex.blocks)
            figures[study.name] = _joined(annex.answers)
            scopes.append(annex.scope)
            continue
        scope = (
            Scope.of_pool(pool)
            if is_pooled(study.name)
            else Scope.of_revision(pool.specification, pool.since, pool.until)
        )
        own = {one.name for one in study.inputs}
        options = {"criterion": pool.criterion, "limit": tolerance_percent}
        options = {name: value for name, value in options.items() if name in own and value is not None}
        parameters = list(pool.specification.units) if study.name == "drift" else [""]
        answers, causes = [], []
        for parameter in parameters:
            found += [heading(parameter, 2)] * (len(parameters) > 1)
            try:
                answers.append(study.run(scope, **options | ({"parameter": parameter} if parameter else {})))
                found += map(_in_report, answers[-1].explain())
            except (Refused, InputError) as error:
                causes.append(str(error if isinstance(error, Refused) else Refused.of(error)))
                found.append(text(f"{_('No fit')}: {causes[-1]}", "warning"))
        if not answers:
            raise Refused(f"{study.title}: {causes[0]}", field="annexes")
        figures[study.name] = _joined([answer.values for answer in answers])
        scopes.append(scope)
    return found, figures, scopes


def _joined(answers: Sequence[dict[str, Any]]) -> dict[str, Any]:
    return answers[0] | ({"further_parameters": list(answers[1:])} if answers[1:] else {})


def _in_report(block: Block) -> Block:
    if block["type"] == "table":
        return block | {"rows": [[cell("") if one.get("screen") else one for one in row] for row in block["rows"]]}
    return block | {"level": 2} if block["type"] == "heading" else block
