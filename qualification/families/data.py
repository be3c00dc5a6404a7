"""A rate at use conditions as plain data, for the API and a report's JSON. Rates are per hour."""

from typing import Any

from common.hashing import plain
from qualification.families.carrying import Carried
from qualification.families.rates import Member, RateAtUse
from relstats.use_conditions import UseRate


def _figures(rate: UseRate) -> dict[str, Any]:
    return {
        "failures": rate.failures,
        "exposure": rate.exposure_hours,
        "observed": rate.observed_per_hour,
        "upper": rate.upper_per_hour,
        "upper_fit": rate.upper_fit,
        "mttf": rate.mttf_hours,
    }


def _membership(member: Member) -> dict[str, Any]:
    dates = {name: getattr(member.membership, name, None) for name in ("joined_on", "left_on")}
    return {"component_type": member.component_type.pk, "name": member.component_type.name, **dates}


def _outsider(member: Member) -> dict[str, Any]:
    return _membership(member) | {
        "reason": getattr(member.membership, "reason", ""),
        "failures": member.failures_entered,
    }


def _stretch(one: Carried) -> dict[str, Any]:
    return {
        "test": one.piece.test,
        "specification": one.specification.pk,
        "lot": one.piece.evidence.lot,
        "criterion": one.criterion,
        "ended_on": one.piece.evidence.finished_on,
        "celsius": one.stress.temperature_c,
        "load": one.stress.load,
        "failures": one.failures,
        "tested_exposure": one.piece.evidence.exposure_hours,
    }


def rate_data(result: RateAtUse) -> dict[str, Any]:
    use, conservative = result.use, result.conservative
    found = {
        "since": result.first_day,
        "until": result.until,
        "use_celsius": use.celsius,
        "use_load": use.load,
        "ea_ev": use.ea_ev,
        "ea_assumed": result.assumed,
        "confidence": use.confidence,
        "criteria": result.criteria,
        **_figures(result.rate),
        "conservative_upper": conservative and conservative.upper_per_hour,
        "pending_failures": result.pending_failures,
        "failures_outside": result.failures_outside,
        "members_disagree": result.member_agreement.disagree,
        "lots_disagree": result.lot_agreement.disagree,
        "members": [
            _membership(one) | {"tests": one.tests, "specimens": one.specimens} | _figures(one.rate)
            for one in result.members
        ],
        "left": [_outsider(one) for one in result.left],
        "joined_later": [_outsider(one) for one in result.later],
        "trend": [{"since": one.since, "until": one.until} | _figures(one.rate) for one in result.trend],
        "curve": [{"celsius": celsius, "upper_fit": rate.upper_fit} for celsius, rate in result.curve],
        "tests": [_stretch(one) | {"factor": one.factor} for one in result.pooled],
        "left_out": [_stretch(one) | {"reason": str(one.omission)} for one in result.left_out],
    }
    return dict(plain(found))
