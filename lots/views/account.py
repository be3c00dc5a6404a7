"""An uploaded sheet as the preview draws it, and the reader's question."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from common import wording
from lots.forms.roles import COLUMN_ROLES, ROW_ROLES, Choices, as_query, taken_apart
from lots.import_plan import ImportPlan, answered
from lots.reader.accept.question import Question
from lots.reader.account.entries import Account, Use
from lots.reader.account.excerpt import Gap, Shown, excerpt
from lots.reader.opening.table import letter, quoted

_CELL = re.compile(r"\b([A-Z]{1,3})([1-9][0-9]{0,7})\b")
_MOST_NAMED = 40


def asked(question: Question | None, chosen: Mapping[str, Any]) -> dict[str, Any] | None:
    """Each answer is the address's fields once it is given."""
    if question is None:
        return None
    answers = [(wording.translate(one.label), as_query(answered(chosen, one))) for one in question.answers]
    return {"text": wording.translate(question.text), "answers": answers}


def file_times(plan: ImportPlan, names: Sequence[str], choices: Choices, scans: Sequence[float]) -> dict[str, Any]:
    """The fields for the readout time of each of several files."""
    read = [part.readings.hours[0] if part.readings else None for _name, part in plan.reading.parts]
    times = next((one for one in (scans, read) if len(one) == len(names)), [None] * len(names))
    shown = [wording.typed(at) for at in times]
    typed = [choices.sent.get(f"time-{n}", at) if choices.errors else at for n, at in enumerate(shown)]
    return {
        "was": ";".join(shown),
        "files": [(name, typed[n], choices.errors.get(f"time-{n}")) for n, name in enumerate(names)],
    }


@dataclass
class Drawing:
    """Of several sheets, a column's role holds for all. Their rows differ, so those cannot be chosen."""

    plan: ImportPlan
    choices: Choices
    chosen: Mapping[str, Any]

    def context(self) -> dict[str, Any]:
        accounts = self.plan.accounts()
        faulty = {name for name, part in self.plan.reading.parts if part.problems}
        leading = next((one for one in accounts if one.name in faulty), accounts[0] if accounts else None)
        sheets = [self._sheet(one, one is leading, len(accounts) > 1) for one in accounts]
        drawn = {row.get("field") for sheet in sheets for row in sheet["rows"]}
        kept = as_query({name: self.chosen.get(name, {}) for name in ("columns", "rows")})
        return {"sheets": sheets, "kept": {name: role for name, role in kept.items() if name not in drawn}}

    def _sheet(self, account: Account, leads: bool, of_several: bool) -> dict[str, Any]:
        named = _CELL.findall(" ".join(self.plan.problems))[:_MOST_NAMED] if leads else []
        letters = {*self.chosen.get("columns", {}), *(name for name, _number in named)}
        numbers = {*self.chosen.get("rows", {}), *(number for _name, number in named)}
        wanted = [at for at in range(len(account.table.columns)) if letter(at) in letters]
        columns = excerpt(account.columns, 40, 30, wanted)
        few, most = (60, 300) if leads else (15, 40)
        rows = excerpt(account.rows, few, most, [int(number) - 1 for number in numbers])
        return {
            "name": account.name,
            "leads": leads,
            "columns": [self._column(one, leads, of_several) for one in columns],
            "rows": [
                self._row(account, one, before, columns, not of_several)
                for one, before in zip(rows, [None, *rows], strict=False)
            ],
        }

    def _column(self, column: Shown | Gap, choosable: bool, of_several: bool) -> dict[str, Any]:
        if isinstance(column, Gap):
            return {"gap": f"{letter(column.first)}–{letter(column.last)}", "uses": _counted(column)}
        name, use = letter(column.index), column.use
        drawn = {"letter": name} | _worded(use)
        if not choosable:
            return drawn
        given = self.chosen.get("columns", {}).get(name, "")
        was = given or use.assignment
        role, at, parameter = taken_apart(was)
        if of_several and at:
            was, at = f"value:{parameter}", ""
        if error := self.choices.errors.get(f"at-{name}"):
            role, at, parameter = (self.choices.sent.get(f"{field}-{name}", "") for field in ("role", "at", "of"))
        roles: dict[str, Any] = {"": _("as guessed")} if given else {}
        roles |= COLUMN_ROLES | ({} if role in COLUMN_ROLES else {role: drawn["label"]})
        known = list(self.plan.known.parameters or ())
        return drawn | {
            "was": was,
            "roles": roles,
            "chosen": role,
            "at": at,
            "timed": not of_several,
            "error": error,
            "parameter": parameter,
            "parameters": dict.fromkeys(filter(None, [*known, parameter])),
            "one_parameter": len(known) == 1 and use.role in ("value", "control"),
            # The menu shows what was chosen, which may not be what became of the column.
            "differs": use.role != {"specimen": "value"}.get(role, role),
        }

    def _row(
        self, account: Account, row: Shown | Gap, before: object, columns: Sequence[Shown | Gap], choosable: bool
    ) -> dict[str, Any]:
        if isinstance(row, Gap):
            return {"gap": f"{row.first + 1}–{row.last + 1}", "uses": _counted(row)}
        drawn: dict[str, Any] = {"number": str(row.index + 1)} | _worded(row.use)
        if isinstance(before, Shown) and before.use == row.use:
            drawn["why"] = ""
        drawn["cells"] = [
            ("gap", "…")
            if isinstance(column, Gap)
            else (_cell_role(row.use.role, column.use.role), quoted(account.table.columns[column.index][row.index]))
            for column in columns
        ]
        if choosable:
            given = self.chosen.get("rows", {}).get(drawn["number"], "")
            others = {role: label for role, label in ROW_ROLES.items() if given or role != row.use.role}
            drawn["roles"] = {"": _("as guessed") if given else drawn["label"]} | others
            drawn |= {"field": f"row-{drawn['number']}", "chosen": given}
        return drawn


def _worded(use: Use) -> dict[str, Any]:
    return {"role": use.role, "label": wording.translate(use.label), "why": wording.translate(use.why)}


def _counted(gap: Gap) -> list[dict[str, Any]]:
    """The uses in a gap. Readings are counted together, and what is left out by its reasons."""
    counts: dict[tuple[str, str], int] = {}
    for use, count in gap.uses.items():
        role = "data" if use.role == "value" else use.role
        label = str(ROW_ROLES.get(role) or wording.translate(use.label))
        key = (label, wording.translate(use.why) if role == "ignore" and len(counts) < 6 else "")
        counts[key] = counts.get(key, 0) + count
    return [{"label": label, "why": why, "count": count} for (label, why), count in counts.items()]


def _cell_role(row: str, column: str) -> str:
    if row in ("ignore", "unread") or column == "ignore":
        return "unread" if row == "unread" else "ignore"
    return column if row == "data" else row
