"""Which count of exposure an analysis leads with (V5)."""

from dataclasses import replace

from lots.summary import Rates


def leading_rule(*rows: Rates) -> str:
    """Figures that are compared with each other count alike."""
    return "conservative" if any(row.optimistic for row in rows) else rows[0].rule


def leading(row: Rates) -> Rates:
    return replace(row, rule=leading_rule(row))
