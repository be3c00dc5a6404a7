import sys
from argparse import ArgumentParser
from dataclasses import fields
from datetime import date
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError

from analysis.studies import STUDIES
from analysis.studies.forecast import CHANGES_IN
from common.commands import DatabaseCommand, busy
from common.database import consistent_reading
from common.models import User
from reports.drafts import make_draft
from reports.models import IssuedReport, Kind
from reports.orders import RATE_UNITS, Order
from reports.render.files import check_format, draft_file
from reports.services import issue_report
from reports.standing import check_pdf

OUTPUT = "the file to write; its ending chooses the format: .pdf, .xlsx, .json or .html"


class Command(DatabaseCommand):
    help = "Drafts, issues, lists, fetches and checks reports."

    def add_arguments(self, parser: ArgumentParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        draft = actions.add_parser("draft", help="write a draft")
        issue = actions.add_parser("issue", help="sign and issue a report")
        for one in (draft, issue):
            one.add_argument("kind", choices=Kind.values)
            one.add_argument(
                "subject", type=int, help="the id of the test, qualification, specification, type or family"
            )
            one.add_argument("--language", choices=dict(settings.LANGUAGES), default="en")
            one.add_argument("--since", type=date.fromisoformat, metavar="YYYY-MM-DD", help="for a data report")
            one.add_argument("--until", type=date.fromisoformat, metavar="YYYY-MM-DD", help="for a data report")
            one.add_argument("--criterion", default="", help="for a data report")
            one.add_argument(
                "--annex", dest="annexes", action="append", choices=STUDIES, default=[], help="for a data report"
            )
            one.add_argument("--tolerance-percent", type=float, help="for the annex on tolerance (default: 1)")
            one.add_argument(
                "--photograph",
                dest="photographs",
                action="append",
                type=int,
                default=[],
                metavar="ID",
                help="an attachment to print in a test report",
            )
            one.add_argument("--use-celsius", type=float, help="for a data report (a family's default: 55)")
            one.add_argument("--use-load", type=float, help="the load in use, in the specification's unit")
            one.add_argument("--ea-ev", type=float, help="an assumed activation energy, in eV")
            one.add_argument("--confidence", type=float, help="of the rate at use conditions (default: 0.6)")
            one.add_argument("--rate-unit", choices=RATE_UNITS, default="", help="default: the signer's, or hour")
            _add_forecast_arguments(one)
            one.add_argument("-o", "--output", type=Path, required=one is draft, help=OUTPUT)
        issue.add_argument("--signer", required=True, help="the user name of the engineer who signs")
        issue.add_argument("--replaces", metavar="NUMBER")
        issue.add_argument("--reason", default="", help="why the earlier report is replaced")
        get = actions.add_parser("get", help="write an issued report")
        get.add_argument("number")
        get.add_argument("-o", "--output", type=Path, required=True, help=OUTPUT)
        actions.add_parser("list", help="list the issued reports")
        actions.add_parser("check", help="check a PDF; exits with 1 unless it stands").add_argument("file", type=Path)

    def handle(self, *args: Any, action: str, **options: Any) -> None:
        getattr(self, f"do_{action}")(**options)

    def do_draft(self, output: Path, **options: Any) -> None:
        with busy("drafting the report"), consistent_reading():
            content = draft_file(make_draft(_order(options)), _format(output))[1]
        output.write_bytes(content)

    def do_issue(self, signer: str, replaces: str | None, reason: str, output: Path | None, **options: Any) -> None:
        actor, order = User.objects.filter(username=signer).first(), _order(options)
        if actor is None:
            raise CommandError(f"There is no user {signer!r}.")
        if output:
            check_format(order.kind, _format(output))
        earlier = _report(replaces) if replaces else None
        with busy("issuing the report"):
            report = issue_report(actor=actor, order=order, replaces=earlier, reason=reason)
        self.stdout.write(f"Issued {report}, SHA-256 of the PDF {report.pdf.sha256}")
        if output:
            self.do_get(report.number, output)

    def do_get(self, number: str, output: Path, **options: Any) -> None:
        report = _report(number)
        check_format(report.kind, _format(output))
        output.write_bytes(report.files[_format(output)].read())

    def do_list(self, **options: Any) -> None:
        for report in IssuedReport.objects.reverse():
            self.stdout.write(
                f"{report}  {report.issued_at:%Y-%m-%d}  {report.kind:<11}  {report.language}  {report.subject}"
            )

    def do_check(self, file: Path, **options: Any) -> None:
        finding = check_pdf(file.read_bytes())
        self.stdout.write(f"{finding.result}: {' '.join(finding.sentences)}")
        if finding.result != "issued":
            sys.exit(1)


def _add_forecast_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("with --annex forecast").add_argument
    add("--forecast-parameter", default="", metavar="NAME", help="default: each")
    add("--forecast-celsius", type=float, help="default: nominal, or the one temperature tested")
    add("--forecast-load", type=float, help="default: nominal, or the one load tested")
    add("--forecast-years", type=float, help="default: 10")
    add("--forecast-limit", type=float, help="the change allowed (default: the criterion's, in percent)")
    add("--forecast-change-in", choices=CHANGES_IN, default="", help="default: as specified")
    add("--forecast-gamma", type=float, help="the fraction failed at the gamma-life (default: 0.05)")


def _format(output: Path) -> str:
    return output.suffix.lower().removeprefix(".")


def _order(options: dict[str, Any]) -> Order:
    return Order(**{one.name: options[one.name] for one in fields(Order) if one.name in options})


def _report(number: str) -> IssuedReport:
    report = IssuedReport.objects.filter(number=number).first()
    if report is None:
        raise CommandError(f"There is no report {number!r}.")
    return report
