from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from analysis.scope import Scope
from analysis.studies import STUDIES, is_pooled
from common.blocks import Block, cell, heading, text
from common.errors import Refused
from qualification.pools import Pool
from relstats.messages import InputError


def annexes(
    pool: Pool, names: Sequence[str], tolerance_percent: float | None
) -> tuple[list[Block], dict[str, Any], list[Scope]]:
    """The blocks and figures of each analysis, and the tests that each ran on."""
    found, figures, scopes = [], {}, []
    for letter, study in zip("ABCD", (study for name, study in STUDIES.items() if name in names), strict=False):
        scope = Scope.of_pool(pool) if is_pooled(study.name) else Scope.of_revision(pool.specification)
        own = {one.name for one in study.inputs}
        options = {"criterion": pool.criterion, "limit": tolerance_percent}
        try:
            answer = study.run(
                scope, **{name: value for name, value in options.items() if name in own and value is not None}
            )
        except (Refused, InputError) as error:
            raise Refused(
                f"{study.title}: {error if isinstance(error, Refused) else Refused.of(error)}", field="annexes"
            ) from error
        found += [
            heading(_("Annex %(letter)s: %(title)s") % {"letter": letter, "title": study.title}),
            text(study.about, "lead"),
        ]
        found += map(_in_report, answer.explain())
        figures[study.name] = answer.values
        scopes.append(scope)
    return found, figures, scopes


def _in_report(block: Block) -> Block:
    if block["type"] == "table":
        return block | {"rows": [[cell("") if one.get("screen") else one for one in row] for row in block["rows"]]}
    return block | {"level": 2} if block["type"] == "heading" else block
