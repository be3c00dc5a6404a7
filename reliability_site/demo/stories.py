"""The demo's people and the history of each of its types."""

from typing import Any

from django.db import transaction

from common.models import Role, User
from common.services import users
from common.services.installation import change_settings
from lots.services.factors import add_factor
from qualification.models import Qualification
from qualification.services.exclusions import exclude_lot
from reliability_site.demo import programmes
from reliability_site.demo.laboratory import Laboratory, ago
from reports.drafts import Order
from reports.services import issue_report

PASSWORD = "simulated-data"
LOGINS = ("viewer", "technician", "engineer", "administrator")


@transaction.atomic
def build() -> None:
    def person(role: str) -> dict[str, str]:
        return {"username": role, "name": f"Demo {role.title()}", "email": f"{role}@example.org", "password": PASSWORD}

    first = users.create_first_administrator(token=users.setup_token(), **person(Role.ADMINISTRATOR.value))
    people: dict[str, User] = {role: users.create_user(actor=first, role=role, **person(role)) for role in LOGINS[:-1]}
    lab = Laboratory(people["technician"], people["engineer"])
    for story in (_extended, _maintained, _about_to_lapse, _suspended, _withdrawn, _new, _isolated, _in_cycles):
        story(lab)
    for story in (programmes.passed, programmes.second_attempt, programmes.family, _forecast):
        story(lab)
    change_settings(
        actor=first, issuer_name="Simulated Components Laboratory", issuer_address="1 Example Street\nNowhere"
    )
    held = Qualification.objects.get(specification__component_type__name="TA-16V")
    for kind, subject in (("certificate", held.pk), ("data", held.specification_id)):
        issue_report(actor=lab.engineer, order=Order(kind, subject))


def _extended(lab: Laboratory) -> None:
    one = lab.new_type("MF-0207", "resistor", "Metal film", "0.6 W, 350 V, 1%")
    lab.run(one, 1010, 250, {"0.5%": 6, "2%": 1})
    lab.decide(one, "initial", 1000)
    for days in (830, 660, 490, 320):
        lab.run(one, days + 8, 400, {"0.5%": days // 90}, stage="maintenance")
        lab.decide(one, "maintenance", days)
    for celsius, factor, speed, days in ((100, 5.2, 2.6, 240), (125, 17, 6, 200)):
        reference = "Simulated study of drift at three temperatures"
        conditions: dict[str, Any] = {"temperature_c": celsius, "load": 100}
        add_factor(
            actor=lab.engineer,
            specification=one,
            value=factor,
            standing="informative",
            reference=reference,
            **conditions,
        )
        lab.run(
            one, days, 60, speed=speed, purpose="determination", planned_hours=[0, 168, 500, 1000, 2000], **conditions
        )
    lab.run(one, 170, 2200, {"0.5%": 19})
    lab.decide(one, "extension", 160)
    lab.run(one, 40, 300, stage="maintenance", level_per_hour=1e-6, planned_hours=[0, 168, 500, 1000])
    running = lab.start(one, 21, 50, stage="maintenance", level_per_hour=1e-6)
    lab.measure(running)


def _maintained(lab: Laboratory) -> None:
    one = lab.new_type("TA-16V", "capacitor", "Solid tantalum", "10 µF, 16 V")
    conditions: dict[str, Any] = {"temperature_c": 125, "load": 100}
    model, reference = {"arrhenius": {"ea_ev": 0.6}}, "Simulated agreement with the customer"
    add_factor(actor=lab.engineer, specification=one, model=model, standing="agreed", reference=reference, **conditions)
    lab.run(one, 410, 220)
    lab.decide(one, "initial", 400)
    failed = lab.run(one, 300, 220, {"total": 5}, stage="maintenance")
    exclude_lot(
        actor=lab.engineer,
        lot=failed.lot,
        on=ago(290),
        never_occurred_before=True,
        cannot_recur=True,
        analysis="Simulated: flux from a cleaning bath that served this lot only and has been scrapped.",
    )
    lab.run(one, 240, 210, {"10%": 3}, stage="maintenance")
    lab.decide(one, "maintenance", 230)
    lab.run(one, 65, 40, speed=1.6, stage="maintenance", **conditions)
    lab.decide(one, "maintenance", 60)


def _about_to_lapse(lab: Laboratory) -> None:
    one = lab.new_type("BC-1070", "transistor", "Silicon planar NPN", "45 V, 100 mA, 0.3 W")
    lab.run(one, 170, 210, dead=1)
    lab.decide(one, "initial", 160)
    lab.run(one, 30, 90, {"20%": 2}, stage="maintenance")


def _suspended(lab: Laboratory) -> None:
    one = lab.new_type("CF-0309", "resistor", "Carbon film", "0.5 W, 350 V, 5%")
    lab.run(one, 280, 230, {"0.5%": 14})
    lab.decide(one, "initial", 270)
    lab.run(one, 110, 230, {"0.5%": 17, "2%": 1}, stage="maintenance")
    lab.decide(one, "maintenance", 100)
    lab.run(one, 6, 230, speed=5, dead=2, stage="maintenance")


def _withdrawn(lab: Laboratory) -> None:
    one = lab.new_type("EL-63V", "capacitor", "Aluminium electrolytic", "10 µF, 63 V")
    lab.run(one, 720, 210, {"10%": 9, "20%": 4})
    lab.decide(one, "initial", 715)
    lab.run(one, 520, 260, {"10%": 5})
    lab.decide(one, "initial", 510, corrective_action="Simulated: a new seal, change note 41.")


def _new(lab: Laboratory) -> None:
    one = lab.new_type("WW-5W", "resistor", "Wirewound", "5 W, 2%", test_interval="lot", test_interval_size=None)
    lab.run(one, 3, 210, approve=False, meter=lab.lapsed_meter)
    lab.lot(one, 2)


def _isolated(lab: Laboratory) -> None:
    terms = {"production": "isolated", "initial_confidence": 0.9}
    one = lab.new_type("PR-0.1", "resistor", "Precision foil", "0.25 W, 0.1%", **terms)
    lab.decide(one, "initial", 20, lot=lab.run(one, 25, 400, speed=0.3).lot)


def _in_cycles(lab: Laboratory) -> None:
    terms = {"unit": "cycles", "duration_hours": 10_000, "readout_hours": [0, 5000, 10_000]}
    one = lab.new_type("TR-10K", "resistor", "Cermet trimmer", "0.5 W, 10 kΩ", **terms)
    lab.run(one, 15, 30, {"0.5%": 4})
    lab.decide(one, "initial", 10)


def _forecast(lab: Laboratory) -> None:
    """No failure and no factor. The drift goes as the square root of time, with 0.8 eV."""
    one = lab.new_type("TN-1206", "resistor", "Tantalum nitride chip (simulated drift study)", "0.25 W, 200 V, 0.5%")
    for celsius, speed in ((100, 0.3), (125, 0.655), (150, 1.305)):
        plan: dict[str, Any] = {"temperature_c": celsius, "planned_hours": [0, 168, 500, 1000, 2000]}
        lab.run(one, 50, 30, speed=speed, power=0.5, purpose="determination", **plan)
