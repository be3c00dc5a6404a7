"""One of everything, for tests that walk every route or every table."""

from types import SimpleNamespace

from common.chain.links import link_waiting
from common.models import ApiToken
from common.services.installation import change_settings
from common.services.users import create_token
from lots.services.equipment import record_calibration, register_equipment
from lots.services.factors import add_factor
from lots.services.uploads import save_mapping, upload_file
from qualification.services.decisions import review_corrections
from reports.attachments.services import withdraw_attachment
from reports.drafts import Order
from reports.services import issue_report
from tests.bench import FILES, ago
from tests.qualification.procedures import add_failed_procedure
from tests.reports.attached import attach_photograph

HISTORY = b"Type,Lot,End,Specimens,Hours,0.5%,2%,4%,Total\nMain,H1,2020-03-01,10,1000,0,0,0,0\n"
WIDE = (FILES / "wide.csv").read_bytes()


def build_world(bench, users):
    change_settings(actor=users["administrator"], issuer_name="The Laboratory")
    world = SimpleNamespace(bench=bench, decision=bench.qualified(name="Main"), user=users["viewer"])
    world.qualification = world.decision.qualification
    world.specification = one = world.qualification.specification
    world.type, world.approved = one.component_type, one.tests.get()
    add_factor(actor=bench.engineer, specification=one, value=9, standing="informative", temperature_c=125, load=100)
    bench.approve(bench.count(bench.reopen(world.approved), {"0.5%": 1}, reason="Recount"))
    review_corrections(actor=bench.engineer, qualification=world.qualification, conclusion="No effect")
    world.report = issue_report(actor=bench.engineer, order=Order("certificate", world.qualification.pk))
    bench.approve(bench.count(bench.reopen(world.approved), {"0.5%": 2}, reason="Recount"))
    bench.counted(one, 300)
    bench.exclude(bench.counted(one, by_band={"total": 9}).lot)
    world.measured = bench.example(one, purpose="determination", temperature_c=125)
    world.certified = bench.qualified().qualification
    world.ended = bench.counted(bench.specification(), approve=False)
    world.fresh, world.running = bench.start(one, 20), bench.start(one)
    bench.read(world.running, 0, [100, 100, 100], measured_on=ago(60))
    bench.read(world.running, 500, [100, 100.1, 100.2], measured_on=ago(30))
    world.voided = bench.void(bench.start(one))
    world.mistaken = bench.qualified()
    bench.annul(bench.decide(world.mistaken.qualification.specification, "withdrawal", reason="A slip"))
    world.readout, world.lot = world.running.readouts.last(), world.running.lot
    world.upload = upload_file(actor=bench.technician, test=world.fresh, name="wide.csv", content=WIDE)
    world.sheet = upload_file(actor=bench.technician, test=None, name="old.csv", content=HISTORY)
    world.mapping, world.file = save_mapping(actor=bench.technician, name="Rig", options={}), world.upload.file
    create_token(actor=users["viewer"], name="Rig")
    world.token, world.exclusion = ApiToken.objects.get(), world.type.lots.exclude(rejected_on=None).get().exclusion
    withdraw_attachment(actor=bench.technician, attachment=attach_photograph(bench, lot=world.lot), reason="A slip")
    oven = register_equipment(actor=bench.technician, name="Oven", kind="oven", places=500)
    record_calibration(actor=bench.technician, equipment=oven, calibrated_on=ago(90), due_on=ago(-270))
    bench.count(bench.count(bench.start(), {"2%": 1}), reason="Recount")
    add_failed_procedure(bench, world)
    # On PostgreSQL a commit does this, and a test never commits.
    link_waiting()
    return world
