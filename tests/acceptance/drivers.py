"""Each kind of case, run as a client would: through the REST API, or the command line."""

import json
import subprocess
import sys
from datetime import date, timedelta

from rest_framework.test import APIClient

from common.services.users import create_token
from tests.acceptance.matching import assert_matches

NOMINAL = {"temperature_c": 70, "load": 100}


class Api:
    def __init__(self, user):
        self.lots = {}
        self.client = APIClient(HTTP_AUTHORIZATION=f"Token {create_token(actor=user, name='acceptance')}")

    def attempt(self, route, body):
        return self.client.post(f"/api/v1/{route}/", body, format="json")

    def post(self, route, body=None):
        response = self.attempt(route, body or {})
        assert response.status_code in (200, 201), f"POST {route}: {response.content.decode()}"
        return response.json()

    def get(self, route, **query):
        response = self.client.get(f"/api/v1/{route}/", query)
        assert response.status_code == 200, f"GET {route}: {response.content.decode()}"
        return response.json()

    def get_all(self, route):
        pages = [self.get(route, page_size=1000)]
        while pages[-1]["next"]:
            pages.append(self.get(route, page_size=1000, page=len(pages) + 1))
        return [row for page in pages for row in page["results"]]

    def specify(self, **terms):
        owner = self.post("types", {"name": "Case"})["id"]
        return self.post("specifications", {"component_type": owner, **NOMINAL, **terms})

    def start(self, specification, lot, started_on, ratings=None, **test):
        if lot not in self.lots:
            details = {"component_type": specification["component_type"], "number": lot, "made_on": started_on}
            self.lots[lot] = self.post("lots", details | ({"ratings": ratings} if ratings else {}))["id"]
        return self.post("tests", {"lot": self.lots[lot], "started_on": started_on, **test})


def _check(found, case, expect=None):
    assert_matches(found, expect or case["expect"], case.get("tolerance", 1e-6))


def run_calculation(case, api):
    _check(api.post(f"calculations/{case['calculation']}", case["input"]), case)


def run_file(case, folder):
    command = [sys.executable, "-m", "reliability_site", "grade", folder / case["file"], *case["options"], "--json"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    expect = dict(case["expect"])
    may_refuse = expect.pop("may_refuse", case.get("may_refuse"))
    if "error" in expect or (may_refuse and done.returncode):
        assert (done.returncode, done.stdout) == (2, ""), done.stderr
        assert done.stderr.strip() and "Traceback" not in done.stderr
        for text in expect.get("error", may_refuse if isinstance(may_refuse, list) else []):
            assert text in done.stderr
    else:
        assert done.returncode == 0, done.stderr
        _check(json.loads(done.stdout), case, expect)


def run_sheet(case, folder, api):
    with (folder / case["sheet"]).open("rb") as file:
        body = {"file": file, "dry_run": True, **case.get("options", {})}
        response = api.client.post("/api/v1/uploads/history/", body, format="multipart")
    assert response.status_code == 200, response.content.decode()
    answer, expect = response.json(), dict(case["expect"])
    may_refuse = expect.pop("may_refuse", case.get("may_refuse"))
    assert not answer["stored"]
    if "error" in expect or (may_refuse and answer["problems"]):
        assert answer["problems"]
        for text in expect.get("error", may_refuse if isinstance(may_refuse, list) else []):
            assert text in "\n".join(answer["problems"])
    else:
        assert answer["problems"] == []
        _check(answer | {"tests": [test for test in answer["tests"] if not test["known"]]}, case, expect)


def run_grading(case, api):
    readings, hours = case["readings"], case["hours"]
    specification = api.specify(
        parameters=[{"name": name} for name in readings],
        criteria=case["criteria"],
        exposure_rule=case.get("exposure_rule", "nominal"),
        duration_hours=hours[-1] or 1,
    )
    serials = list(dict.fromkeys(serial for rows in readings.values() for serial in rows))
    route = f"tests/{api.start(specification, 'A', '2000-01-01', case.get('ratings'), serials=serials)['id']}"
    for index, at in enumerate(hours):
        cells = {name: {serial: row[index] for serial, row in rows.items()} for name, rows in readings.items()}
        api.post(f"{route}/readouts", {"hours": at, "readings": cells})
    results = api.get(f"{route}/results")
    criteria = {row["criterion"]: row | {"failed_at": {}} for row in results["criteria"]}
    for failure in api.get_all(f"{route}/failures"):
        criteria[failure["criterion"]]["failed_at"][failure["serial"]] = failure["found_hours"]
    _check(results | {"criteria": criteria}, case)


def run_steps(case, api):
    series = Series(case["specification"], api)
    for number, step in enumerate(case["steps"], 1):
        actions = [name for name in Series.STEPS if name in step]
        assert len(actions) == 1, f"Step {number} is of no known kind: {step}"
        found = getattr(series, actions[0])(step)
        if "expect" in step:
            assert_matches(found, step["expect"], case.get("tolerance", 1e-6), f"step {number}")


class Series:
    STEPS = ("test", "approve", "exclude", "void", "correct", "annul", "decide", "status")

    def __init__(self, given, api):
        self.api, self.tests, self.counts, self.conditions = api, {}, {}, {}
        ladder = [
            {"name": name} if name == "total" else {"name": name, "limits": {"R": {"change_percent": [-at, at]}}}
            for at, name in enumerate(given["criteria"], 1)
        ]
        self.specification = api.specify(
            parameters=[{"name": "R"}],
            criteria=ladder,
            duration_hours=given["test_hours"],
            levels=[
                {"rate_per_hour" if key == "rate" else key: value for key, value in level.items()}
                for level in given["levels"]
            ],
            **{f"{kind}_confidence": value for kind, value in given["confidence"].items()},
            **{name: given[name] for name in given.keys() - {"criteria", "test_hours", "levels", "confidence"}},
        )
        self.subject = {"specification": self.specification["id"]}

    def test(self, step):
        given = step["test"]
        started = date.fromisoformat(given["finished"]) - timedelta(days=given["hours"] // 24 + 1)
        more = {"specimens": given["specimens"], "purpose": given.get("purpose", "compliance")}
        test = self.api.start(self.specification, given["lot"], started.isoformat(), **more, **self._conditions(given))
        self.tests[given["lot"]] = test
        row = {"hours": given["hours"], "failures": given.get("failures", {})}
        self.api.post(f"tests/{test['id']}/counts", {"by_band": True, "readouts": [row]})
        self.counts[given["lot"]] = {"by_band": True, "readouts": [row]}
        self.api.post(f"tests/{test['id']}/finish", {"on": given["finished"]})
        if given.get("approved", True):
            self.approve({"approve": given["lot"]})

    def _conditions(self, given):
        if "factor" not in given:
            return {}
        key = json.dumps(given["factor"], sort_keys=True)
        if key not in self.conditions:
            self.conditions[key] = {"temperature_c": 80 + 10 * len(self.conditions), "load": 100}
            factor = given["factor"] | self.conditions[key] | {"reference": "Acceptance case"}
            self.api.post(f"specifications/{self.specification['id']}/factors", factor)
        return self.conditions[key]

    def approve(self, step):
        self.api.post(f"tests/{self.tests[step['approve']]['id']}/approve")

    def void(self, step):
        route = f"tests/{self.tests[step['void']]['id']}/void"
        self.api.post(route, {"reason": "Acceptance case", "no_real_result": True})
        return {"outcome": "voided"}

    def correct(self, step):
        lot, reason = step["correct"], {"reason": "Acceptance case"}
        route, counts = f"tests/{self.tests[lot]['id']}", self.counts[lot]
        counts["readouts"][0] |= {"failures": step["failures"]} if "failures" in step else {}
        counts |= {"specimens": step["specimens"]} if "specimens" in step else {}
        if self.api.get(route)["approved"]:
            self.api.post(f"{route}/reopen", reason)
        self.api.post(f"{route}/counts", counts | reason)
        self.approve({"approve": lot})

    def annul(self, step):
        standing = [one["id"] for one in self.api.get_all("decisions") if not one["annulled"]]
        if not standing:
            return {"outcome": "invalid"}
        response = self.api.attempt(f"decisions/{max(standing)}/annul", {"reason": "Acceptance case"})
        return {"outcome": "annulled" if response.status_code == 200 else response.json()["code"]}

    def exclude(self, step):
        statements = {"never_occurred_before": True, "cannot_recur": True, "analysis": "Acceptance case"}
        response = self.api.attempt(
            "exclusions", {"lot": self.tests[step["exclude"]]["lot"], "on": step["on"], **statements}
        )
        return {"outcome": "excluded" if response.status_code == 201 else response.json()["code"]}

    def decide(self, step):
        question = self.subject | {"kind": step["decide"], "on": step["on"]}
        question |= {"rate_per_hour": step["rate"]} if "rate" in step else {}
        preview = self.api.post("decisions/preview", question)
        before = self.api.get("decisions")["count"]
        texts = dict.fromkeys(("reason", "corrective_action", "late_reason"), "Acceptance case")
        response = self.api.attempt("decisions", question | texts | {"seen": preview["fingerprint"]})
        recorded, answer = response.status_code == 201, response.json()
        assert self.api.get("decisions")["count"] == before + recorded
        figures = self.api.get(f"decisions/{answer['id']}/evidence") if recorded else preview
        outcome = answer["outcome" if recorded else "code"]
        assert outcome == preview["outcome"]
        decided = answer if recorded else preview
        found = {"outcome": outcome, "reason": decided["withdrawn_for"] or None, "rate": decided["rate_per_hour"]}
        return (figures["verdict"] or {}) | found | {"valid_until": decided["valid_until"]}

    def status(self, step):
        found = self.api.get("qualifications/status", on=step["status"], **self.subject)
        return found | {"rate": found["rate_per_hour"]}
