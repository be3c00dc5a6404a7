"""A laboratory that works only through the REST API. Its types hold 1e-5/h at 60% with no failure allowed."""

from itertools import count

from django.core.files.uploadedfile import SimpleUploadedFile

from tests.bench import ago
from tests.reports.reading import pdf_pages, squeezed

LEVELS = [{"rate_per_hour": 1e-5, "acceptance_number": 0, "maintenance_acceptance_number": 0, "period_months": 6}]


class Lab:
    """Dates are given as days ago."""

    def __init__(self, api, **values):
        self.api, self.numbers, self.subject = api, count(1), {}
        self.type = self.post("types/", name=f"Type {self.get('types/')['count'] + 1}")["id"]
        self.revise(**values)

    def send(self, route, **body):
        return self.api.post(f"/api/v1/{route}", body, format="json")

    def post(self, route, **body):
        answer = self.send(route, **body)
        assert answer.status_code < 300, answer.json()
        return answer.json() if answer.content else None

    def get(self, route, **query):
        answer = self.api.get(f"/api/v1/{route}", query)
        assert answer.status_code == 200, answer.json()
        return answer.json()

    def revise(self, **values):
        values = {"preset": "resistor", "levels": LEVELS, "reason": "A new sheet"} | values
        self.specification = self.post("specifications/", component_type=self.type, **values)["id"]
        self.subject["specification"] = self.specification

    def lot(self, made=9000, **values):
        values |= {"number": f"L{next(self.numbers)}", "made_on": ago(made)}
        return self.post("lots/", component_type=self.type, **values)["id"]

    def start(self, specimens=100, started=60, lot=None, **values):
        values |= {"specification": self.specification, "specimens": specimens, "started_on": ago(started)}
        return self.post("tests/", lot=lot or self.lot(), **values)["id"]

    def count(self, test, *rows):
        """Each row is hours, days ago or None, and the total failures so far."""
        readouts = [
            {"hours": hours, "failures": {"total": failures}} | ({} if days is None else {"measured_on": ago(days)})
            for hours, days, failures in rows
        ]
        self.post(f"tests/{test}/counts/", by_band=True, readouts=readouts, reason="Counted again")

    def upload(self, test, text, **values):
        file = SimpleUploadedFile("readings.csv", text.encode())
        answer = self.api.post(f"/api/v1/tests/{test}/import/", {"file": file, **values}, format="multipart")
        assert answer.status_code < 300, answer.json()
        return answer.json()

    def finish(self, test, ended=15, **approval):
        self.post(f"tests/{test}/finish/", on=ago(ended))
        self.post(f"tests/{test}/approve/", **approval)
        return test

    def test(self, failures=0, specimens=100, ended=15, hours=1000, **values):
        """An approved test of 42 days."""
        test = self.start(specimens, ended + 42, **values)
        self.count(test, (hours, None, failures))
        return self.finish(test, ended)

    def reopen(self, test):
        self.post(f"tests/{test}/reopen/", reason="A count was doubted")

    def factor(self, **values):
        values = {"load": 100, "standing": "agreed", "reference": "Agreement 7"} | values
        return self.send(f"specifications/{self.specification}/factors/", **values)

    def exclude(self, test, on=0):
        statements = {"never_occurred_before": True, "cannot_recur": True, "analysis": "Flux residue"}
        self.post("exclusions/", lot=self.get(f"tests/{test}/")["lot"], on=ago(on), **statements)

    def decide(self, kind="initial", on=0, **values):
        """The outcome, whether it is recorded or not."""
        values |= {"kind": kind, "on": ago(on), "late_reason": "History", "corrective_action": "Note 4"}
        answer = self.send("decisions/", **self.subject, **values).json()
        return answer.get("outcome") or answer["code"]

    def qualify(self, on=10, **values):
        test = self.test(ended=on + 1, **values)
        assert self.decide(on=on) == "granted"
        return test

    def status(self):
        return self.get("qualifications/status/", **self.subject)

    def issue(self):
        """The id of a new certificate, or None if it is refused."""
        if qualification := self.status()["qualification"]:
            answer = self.send("reports/", kind="certificate", subject=qualification)
            assert answer.status_code in (201, 400, 409)
            return answer.json().get("id")
        return None

    def pdf(self, report):
        return b"".join(self.api.get(f"/api/v1/reports/{report}/file/").streaming_content)

    def check(self, report):
        """What a customer is told who sends the PDF in."""
        file = SimpleUploadedFile("certificate.pdf", self.pdf(report))
        return self.api.post("/api/v1/reports/check/", {"file": file}, format="multipart").json()["result"]

    def prints(self, report, text):
        return squeezed(text) in "".join(pdf_pages(self.pdf(report)))
