"""Warnings about readings that can be read but are probably not what was measured."""

from collections.abc import Container

import numpy as np

from relstats.messages import Message
from relstats.readings import Readings

_SAMPLE = 2000


def doubts(readings: Readings, only_hours: tuple[float, ...] | None = None) -> list[Message]:
    found = []
    for name, series in readings.series.items():
        for row in range(1, len(readings.hours)):
            if only_hours is not None and not {readings.hours[row], readings.hours[row - 1]} & set(only_hours):
                continue
            where = {"parameter": name, "hours": readings.hours[row], "before": readings.hours[row - 1]}
            now, before = series.numbers[row], series.numbers[row - 1]
            both = np.flatnonzero(np.isfinite(now * before) & (series.marks[row] == 0))
            if len(both) > 1 and (now[both] == before[both]).all() and now[both].any():
                found.append(
                    Message(
                        "%(parameter)s at %(hours)s is identical to the readout at %(before)s. Was it copied?", **where
                    )
                )
            both = both[(now[both] != 0) & (before[both] != 0)][:_SAMPLE]
            if len(both) and not readings.as_change:
                powers = np.log10(np.abs(now[both])) - np.log10(np.abs(before[both]))
                power = round(float(np.sort(powers)[len(powers) // 2]))
                if power and np.mean(np.abs(powers - power) < 0.1) > 0.6:
                    found.append(
                        Message(
                            "%(parameter)s at %(hours)s is about %(factor)s times the readout at %(before)s. "
                            "Check its unit.",
                            factor=float(f"1e{power}"),
                            **where,
                        )
                    )
    return found[:20]


def oddities(readings: Readings, known: Container[str]) -> list[Message]:
    """Signs that a summary was taken for a specimen, or an instrument's clock for the readout times."""
    found, serials = [], readings.serials
    ends = list(dict.fromkeys([*serials[:50], *serials[-50:]]))
    odd = [name for name in ends if not any(map(str.isdigit, name)) or "%" in name]
    if 2 * len(odd) < len(ends) and (odd := [name for name in odd if name not in known]):
        text = Message("Read as specimens, though named unlike the others: %(names)s.", names=", ".join(odd[:20]))
        found.append(text)
    if each_at_its_own_time(readings):
        found.append(Message("Each specimen has a time of its own. If this is a single readout, give its hours."))
    return found


def each_at_its_own_time(readings: Readings) -> bool:
    return bool(1 < len(readings.hours) == len(readings.serials) == next(iter(readings.series.values())).given.sum())
