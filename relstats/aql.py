"""Single sampling by attributes, and the switching between severities (P6). The figures are ISO 2859-1's."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass

from relstats import checks
from relstats.messages import InputError, Message

AQLS = (0.01, 0.015, 0.025, 0.04, 0.065, 0.1, 0.15, 0.25, 0.4, 0.65, 1.0, 1.5, 2.5, 4.0, 6.5, 10.0)
_LETTERS = "ABCDEFGHJKLMNPQR"
_SIZES = (2, 3, 5, 8, 13, 20, 32, 50, 80, 125, 200, 315, 500, 800, 1250, 2000, 3150)
_LOTS_UP_TO = (8, 15, 25, 50, 90, 150, 280, 500, 1200, 3200, 10_000, 35_000, 150_000, 500_000)
LEVELS = {
    "S-1": "AAAABBBBCCCCDDD",
    "S-2": "AAABBBCCCDDDEEE",
    "S-3": "AABBCCDDEEFFGGH",
    "S-4": "AABCCDEEFGGHJJK",
    "I": "AABCCDEFGHJKLMN",
    "II": "ABCDEFGHJKLMNPQ",
    "III": "BCDEFGHJKLMNPQR",
}
# A table is constant along its diagonals: that of acceptance number 0, and the numbers from three further on.
_DIAGONALS = {"normal": (14, (1, 2, 3, 5, 7, 10, 14, 21)), "tightened": (15, (1, 2, 3, 5, 8, 12, 18))}
SEVERITIES = tuple(_DIAGONALS)


@dataclass(frozen=True)
class AqlPlan:
    code_letter: str
    specimens: int
    acceptance_number: int


def table_plan(code_letter: str, aql_percent: float, severity: str) -> AqlPlan:
    """One cell of a table, with its arrow followed."""
    if aql_percent not in AQLS:
        raise InputError(
            Message("Choose one of these: %(choices)s.", choices="; ".join(f"{one:g}" for one in AQLS)),
            field="aql_percent",
        )
    if severity not in _DIAGONALS:
        raise InputError(Message("Choose one of these: %(choices)s.", choices=", ".join(SEVERITIES)), field="severity")
    (zero, numbers), column = _DIAGONALS[severity], AQLS.index(aql_percent)
    diagonal = _LETTERS.index(code_letter) + column
    has_one = zero + 3 - column <= zero + 1
    points_up = diagonal == zero + 1 and severity == "normal" and column <= zero
    if diagonal <= zero or points_up or not has_one:
        return AqlPlan(code_letter, _SIZES[zero - column], 0)
    diagonal = min(max(diagonal, zero + 3), zero + 2 + len(numbers))
    return AqlPlan(code_letter, _SIZES[diagonal - column], numbers[diagonal - zero - 3])


def aql_plan(lot_size: int, level: str, aql_percent: float, severity: str = "normal") -> AqlPlan:
    """A sample as large as the lot means the whole lot."""
    if level not in LEVELS:
        raise InputError(Message("Choose one of these: %(choices)s.", choices=", ".join(LEVELS)), field="level")
    letter = LEVELS[level][bisect_left(_LOTS_UP_TO, checks.count("lot_size", lot_size, least=1, most=10**12))]
    plan = table_plan(letter, aql_percent, severity)
    return AqlPlan(letter, min(plan.specimens, lot_size), plan.acceptance_number)


def covered_plan(plan: AqlPlan, specimens: int, aql_percent: float, severity: str = "normal") -> AqlPlan:
    """H7: the largest plan of the same AQL and severity that a sample covers, and at least the lot's own."""
    plans = (table_plan(letter, aql_percent, severity) for letter in _LETTERS)
    larger = (one for one in plans if plan.specimens < one.specimens <= specimens)
    return max(larger, key=lambda one: one.specimens, default=plan)


@dataclass(frozen=True)
class Inspection:
    """`record` has whether each lot since the last switch was accepted."""

    severity: str = "normal"
    record: tuple[bool, ...] = ()

    def after(self, accepted: bool) -> "Inspection":
        record = (*self.record, accepted)
        if self.severity == "normal":
            return Inspection("tightened") if record[-5:].count(False) >= 2 else Inspection("normal", record[-4:])
        if self.severity == "discontinued" or record.count(False) >= 5:
            return Inspection("discontinued")
        return Inspection() if record[-5:].count(True) == 5 else Inspection("tightened", record)


def severities_after(accepted: Iterable[bool]) -> list[str]:
    inspection, found = Inspection(), []
    for one in accepted:
        inspection = inspection.after(one)
        found.append(inspection.severity)
    return found
