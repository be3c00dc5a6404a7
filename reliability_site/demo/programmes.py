"""The demo's stress programmes, and its family."""

from lots.models import ComponentType, EnduranceTest
from lots.services.programmes import copy_type, create_programme_type, start_programme
from qualification.families.services import create_family
from qualification.programmes.services import open_attempt
from reliability_site.demo.laboratory import MAKER, Laboratory, ago

# The days that 1000 h take.
DAYS = 42


def _new_type(lab: Laboratory, programme: str, name: str, technology: str, ratings: str) -> ComponentType:
    identity = {"name": name, "maker": MAKER, "technology": technology, "ratings": ratings}
    return create_programme_type(actor=lab.engineer, programme=programme, **identity)


def _start_lot(lab: Laboratory, owner: ComponentType, days_ago: int) -> list[EnduranceTest]:
    lot = lab.lot(owner.procedures()[0], days_ago + 6)
    serials = [f"S{number:03}" for number in range(1, 4 * 77 + 1)]
    return start_programme(actor=lab.technician, lot=lot, started_on=ago(days_ago), serials=serials)


def passed(lab: Laboratory) -> None:
    owner = _new_type(lab, "passive", "TF-0603", "Thin-film chip", "0.1 W, 75 V, 1%")
    for test in _start_lot(lab, owner, 90):
        lab.measure(test)
        lab.finish(test, 90 - DAYS)


def second_attempt(lab: Laboratory) -> None:
    """A specimen of the third lot fails in damp heat. Of the three lots tested since, one is still running."""
    owner = _new_type(lab, "discrete", "NM-40V", "Trench MOSFET", "40 V, 20 A")
    damp_heat = next(one for one in owner.procedures() if one.humidity_percent)
    for days in (200, 190, 180):
        for test in _start_lot(lab, owner, days):
            lab.measure(test, dead=int(days == 180 and test.specification == damp_heat))
            lab.finish(test, days - DAYS)
    open_attempt(
        actor=lab.engineer,
        specification=damp_heat,
        on=ago(120),
        cause="Simulated: moisture reached a bond along a gap between the mould compound and the lead frame.",
        corrective_action="Simulated: the lead frame is plasma-cleaned before moulding, change note 57.",
    )
    for days in (60, 50):
        lab.run(damp_heat, days, 77)
    lab.measure(lab.start(damp_heat, 20, 77))


def family(lab: Laboratory) -> None:
    first = ComponentType.objects.get(name="MF-0207")
    members = [first]
    for name, ratings, failed in (("MF-0204", "0.4 W, 200 V, 1%", 0), ("MF-0414", "1 W, 500 V, 1%", 1)):
        members.append(copy_type(actor=lab.engineer, component_type=first, name=name, ratings=ratings))
        (endurance,) = members[-1].procedures()
        lab.run(endurance, 380, 500, {"0.5%": 4}, purpose="determination")
        lab.run(endurance, 70, 500, {"0.5%": 5, "2%": failed}, purpose="determination")
    likeness = "Simulated: one film, one cap and one lacquer, made on one line. Only the size of the body differs."
    create_family(actor=lab.engineer, name="MF metal film", likeness=likeness, types=members, joined_on=ago(1100))
