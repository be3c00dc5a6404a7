"""The table of role × route × method. Each entry has the least role, the route's arguments and a valid request."""

from dataclasses import dataclass, field
from importlib import import_module
from pkgutil import iter_modules

from django.core.files.uploadedfile import SimpleUploadedFile

from analysis.calculators import CALCULATORS
from analysis.forms import example_values
from analysis.studies import STUDIES
from common.models import AuditEvent
from lots.forms.specifications import SpecificationForm
from lots.presets import PRESETS
from lots.services.approval import results_fingerprint
from qualification.previews import preview_decision
from reports.drafts import Order, make_draft
from tests.analysis.drifting import aged
from tests.bench import ago
from tests.reliability_site import subjects
from tests.world import HISTORY, WIDE

ANYONE, VIEWER, TECHNICIAN, ENGINEER, ADMINISTRATOR = None, "viewer", "technician", "engineer", "administrator"
PASSWORD = "a long pass phrase"


@dataclass
class Call:
    role: str | None
    args: tuple = ()
    data: dict = field(default_factory=dict)
    writes: bool = False


def get(role, /, *args, **query):
    return {"GET": Call(role, args, query)}


def send(role, /, *args, method="POST", writes=True, **data):
    return {method: Call(role, args, data, writes)}


def form(role, /, *args, **data):
    return get(role, *args) | send(role, *args, **data)


def file(content):
    return SimpleUploadedFile("sent.csv", content)


def specification_fields(**more):
    fields = SpecificationForm(initial=PRESETS["resistor"])
    return {one.name: one.value() for one in fields if one.value() is not None} | more


def of_subjects(kind, w):
    modules = [import_module(f"{subjects.__name__}.{one.name}") for one in iter_modules(subjects.__path__)]
    return {name: calls for one in modules if hasattr(one, kind) for name, calls in getattr(one, kind)(w).items()}


def page_routes(w):
    more = of_subjects("page_routes", w)
    reason, today = {"reason": "Because"}, ago(0)
    password = {"password": "another pass phrase", "again": "another pass phrase"}
    cells = {"measured_on": ago(30), "seen_version": 0, "c0-0": "100.3"}
    version = w.readout.versions.last().pk

    def draft(kind, subject, pk):
        return get(VIEWER, pk) | send(ENGINEER, pk, seen=make_draft(Order(kind, subject.pk)).fingerprint)

    seen = preview_decision(w.qualification, "maintenance", today).decision.evidence_hash()
    counts = {"specimens": 20, "by_band": "band", "seen_version": 0, "readouts-0-hours": 1000}
    return {
        **dict.fromkeys(("home", "api-docs", "audit", "types", "lots", "tests", "register", "due-work"), get(VIEWER)),
        **dict.fromkeys(("reports", "calculators", "search", "glossary"), get(VIEWER)),
        "health": get(ANYONE),
        "sign-in": form(ANYONE, username="viewer", password=PASSWORD),
        "sign-out": send(VIEWER),
        "account": form(VIEWER, email="new@example.org"),
        "password": form(VIEWER, present=PASSWORD, **password),
        "language": send(VIEWER, language="en"),
        "tokens": form(VIEWER, name="Another"),
        "token-revoke": send(VIEWER, w.token),
        "settings": form(ADMINISTRATOR, issuer_name="Another"),
        "users": get(ADMINISTRATOR),
        "user-new": form(ADMINISTRATOR, username="new", name="New", role="viewer", **password),
        "user-edit": form(ADMINISTRATOR, w.user, username="viewer", name="New", role="engineer"),
        "history": get(VIEWER, "lots.lot", w.lot),
        "file": get(VIEWER, w.file),
        "type-new": form(ENGINEER, **specification_fields(name="New")),
        **dict.fromkeys(("type", "type-qualifications", "pool", "pool-chart"), get(VIEWER, w.type)),
        "type-edit": form(ENGINEER, w.type, name="Renamed"),
        "revision-new": form(ENGINEER, w.type, **specification_fields(**reason)),
        "level-needs": send(ENGINEER, writes=False, **specification_fields()),
        "specification": get(VIEWER, w.specification),
        "differences": get(VIEWER, w.specification, w.ended.specification),
        "specification-edit": form(ENGINEER, w.specification, **specification_fields(wording="New", **reason)),
        "factor-new": form(ENGINEER, w.specification, temperature_c=150, load=100, value=9, standing="informative"),
        "lot-new": form(TECHNICIAN, component_type=w.type.pk, number="New", made_on=today),
        **dict.fromkeys(("lot", "lot-exclusion", "lot-tests-needed"), get(VIEWER, w.lot)),
        "lot-edit": form(TECHNICIAN, w.lot, number="New", made_on=today),
        "exclude": form(
            ENGINEER, w.measured.lot, on=today, analysis="Flux", never_occurred_before="on", cannot_recur="on"
        ),
        "test-new": get(TECHNICIAN),
        "test-start": form(
            TECHNICIAN,
            w.lot,
            specimens=5,
            purpose="compliance",
            criterion="2%",
            level_per_hour="1e-05",
            stage="initial",
            started_on=today,
            temperature_c=70,
            load=100,
            planned_hours="0; 1000",
        ),
        **dict.fromkeys(("test", "test-readings"), get(VIEWER, w.measured)),
        "test-chart": get(VIEWER, w.measured, 0),
        "test-export": get(VIEWER, w.measured, "readings.csv"),
        "test-edit": form(TECHNICIAN, w.running, started_on=ago(60), planned_hours="0; 2000"),
        "test-counts": form(TECHNICIAN, w.fresh, **counts, **{f"readouts-0-f{at}": 0 for at in range(4)}),
        "test-end": form(TECHNICIAN, w.running, on=today),
        "test-resume": form(TECHNICIAN, w.ended, **reason),
        "test-approve": form(ENGINEER, w.ended, seen=results_fingerprint(w.ended)),
        "test-reopen": form(ENGINEER, w.approved, **reason),
        "specimen": get(VIEWER, w.running, 0) | send(TECHNICIAN, w.running, 0, note="Bent"),
        "readout-new": form(TECHNICIAN, w.running, **cells | {"hours": 1000, "seen_version": 0}),
        "readout-judge": send(TECHNICIAN, w.running, writes=False, hours=1000, **cells),
        "readout": form(TECHNICIAN, w.running, w.readout, **cells | {"seen_version": version}, **reason),
        "readout-edit": form(TECHNICIAN, w.running, w.readout, hours=500, measured_on=ago(31), **reason),
        "test-upload": form(TECHNICIAN, w.running, file=file(WIDE)),
        "upload": form(TECHNICIAN, w.upload, seen=results_fingerprint(w.fresh)),
        "history-new": form(TECHNICIAN, file=file(HISTORY)),
        "history-upload": form(TECHNICIAN, w.sheet),
        "decide": get(VIEWER, w.specification) | send(ENGINEER, w.specification, seen=seen),
        "catch-up": form(ENGINEER, late_reason="History", specifications=w.specification.pk),
        "decision": get(VIEWER, w.decision),
        **dict.fromkeys(("qualification", "qualification-chart"), get(VIEWER, w.qualification)),
        "review": form(ENGINEER, w.qualification, conclusion="No effect"),
        "calculator": get(VIEWER, "availability")
        | send(VIEWER, "life-fit", writes=False, distribution="weibull", data="1 2"),
        "test-analysis": get(VIEWER, w.measured, "tolerance"),
        "type-analysis": get(VIEWER, w.type, "tolerance"),
        "test-report": draft("test", w.approved, w.approved),
        "data-report": draft("data", w.specification, w.type),
        "certificate": draft("certificate", w.certified, w.certified),
        "clause": draft("clause", w.specification, w.specification),
        "report": get(VIEWER, w.report),
        "report-file": get(VIEWER, w.report, "pdf"),
        "report-check": get(VIEWER) | send(VIEWER, writes=False, file=file(b"%PDF")),
    } | more


def api_routes(w):
    reason, today, subject = {"reason": "Because"}, ago(0), {"specification": w.specification.pk}
    stored = {
        "auditevent": AuditEvent.objects.filter(action="Test started").first(),
        "storedfile": w.file,
        "componenttype": w.type,
        "lot": w.lot,
        "specification": w.specification,
        "endurancetest": w.running,
        "readout": w.readout,
        "upload": w.upload,
        "savedmapping": w.mapping,
        "qualification": w.qualification,
        "decision": w.decision,
        "exclusion": w.exclusion,
        "issuedreport": w.report,
    }
    created = {
        "componenttype": send(ENGINEER, name="New"),
        "specification": send(ENGINEER, component_type=w.type.pk, preset="resistor", **reason),
        "lot": send(TECHNICIAN, component_type=w.type.pk, number="New", made_on=today),
        "endurancetest": send(TECHNICIAN, lot=w.lot.pk, started_on=today),
        "savedmapping": send(TECHNICIAN, name="New"),
        "decision": send(ENGINEER, kind="maintenance", **subject),
        "exclusion": send(
            ENGINEER, lot=w.measured.lot_id, on=today, analysis="Flux", never_occurred_before=True, cannot_recur=True
        ),
        "issuedreport": send(ENGINEER, kind="clause", subject=w.specification.pk),
    }
    changed = {
        "componenttype": (ENGINEER, {"maker": "New"}),
        "specification": (ENGINEER, {"wording": "New"}),
        "lot": (TECHNICIAN, {"notes": "New"}),
        "endurancetest": (TECHNICIAN, {"notes": "New"}),
        "readout": (TECHNICIAN, {"hours": 497}),
    }
    routes = {}
    for name, one in stored.items():
        routes[f"{name}-list"], routes[f"{name}-detail"] = get(VIEWER) | created.get(name, {}), get(VIEWER, one)
        if name in changed:
            routes[f"{name}-detail"] |= send(changed[name][0], one, method="PATCH", **changed[name][1], **reason)
    for name, one in CALCULATORS.items():
        routes[f"calculation-{name}-list"] = {"POST": Call(VIEWER, (), example_values(one.inputs))}
    routes |= {f"analysis-{name}-list": send(VIEWER, writes=False, test=w.measured.pk) for name in STUDIES}
    drifting = aged(w.bench, w.bench.specification(), 125)
    routes["analysis-forecast-list"] = send(VIEWER, writes=False, test=drifting.pk)
    routes |= {
        **dict.fromkeys(("schema", "register-list", "due-work-list"), get(VIEWER)),
        "settings-list": get(VIEWER) | send(ADMINISTRATOR, issuer_name="Another"),
        "storedfile-content": get(VIEWER, w.file),
        "specification-needs": get(VIEWER, w.specification),
        "specification-sample": get(VIEWER, w.specification, lot=w.lot.pk),
        "specification-differences": get(VIEWER, w.specification, other=w.specification.pk),
        "specification-factors": send(
            ENGINEER, w.specification, temperature_c=150, load=100, value=9, standing="informative"
        ),
        **{f"endurancetest-{name}": get(VIEWER, w.measured) for name in ("results", "failures", "readings")},
        "endurancetest-export": get(VIEWER, w.measured, file="readings.csv"),
        "endurancetest-readouts": send(TECHNICIAN, w.running, hours=1000, readings={"R": {"1": 100}}),
        "endurancetest-counts": send(TECHNICIAN, w.fresh, by_band=True, readouts=[{"hours": 1000, "failures": {}}]),
        "endurancetest-import-file": send(TECHNICIAN, w.fresh, file=file(WIDE)),
        "endurancetest-notes": get(VIEWER, w.running) | send(TECHNICIAN, w.running, serial="1", note="Bent"),
        "endurancetest-finish": send(TECHNICIAN, w.running, on=today),
        "endurancetest-abort": send(TECHNICIAN, w.running, on=today, **reason),
        "endurancetest-resume": send(TECHNICIAN, w.ended, **reason),
        "endurancetest-approve": send(ENGINEER, w.ended),
        "endurancetest-reopen": send(ENGINEER, w.approved, **reason),
        "readout-versions": get(VIEWER, w.readout),
        "upload-history": send(TECHNICIAN, file=file(HISTORY)),
        "qualification-status": get(VIEWER, **subject),
        "qualification-progress": get(VIEWER, w.qualification),
        "qualification-review": send(ENGINEER, w.qualification, conclusion="No effect"),
        "decision-evidence": get(VIEWER, w.decision),
        "decision-preview": send(VIEWER, writes=False, kind="maintenance", **subject),
        "decision-catch-up": get(VIEWER) | send(ENGINEER, specifications=[w.specification.pk], late_reason="History"),
        "pool-list": get(VIEWER, **subject),
        "issuedreport-draft": get(VIEWER, kind="clause", subject=w.specification.pk, format="json"),
        **dict.fromkeys(("issuedreport-file", "issuedreport-standing"), get(VIEWER, w.report)),
        "issuedreport-check": send(VIEWER, writes=False, file=file(b"%PDF")),
    }
    return {f"api:{name}": calls for name, calls in (routes | of_subjects("api_routes", w)).items()}


def admin_routes(w):
    """Every other admin page only reads."""
    return {
        "admin:lots_componenttype_change": form(ADMINISTRATOR, w.type, name="Renamed"),
        "admin:lots_lot_change": form(ADMINISTRATOR, w.lot, number="New", made_on=ago(0)),
        "admin:lots_endurancetest_changelist": form(ADMINISTRATOR, action="approve", _selected_action=w.ended.pk),
    }
