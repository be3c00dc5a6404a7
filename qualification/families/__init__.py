"""Families of types (F1), and the rate of a family or a type at use conditions (F2)."""

from qualification.families.carrying import Carried, UseConditions
from qualification.families.rates import Member, RateAtUse, rate_at_use

__all__ = ["Carried", "Member", "RateAtUse", "UseConditions", "rate_at_use"]
