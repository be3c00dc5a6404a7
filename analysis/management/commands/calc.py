import json
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError
from rest_framework.exceptions import ValidationError

from analysis.calculators import CALCULATORS
from analysis.declaration import Calculation
from analysis.forms import InputsForm, example_text, flat
from analysis.serializers import input_serializer
from common.api.errors import as_refusal
from common.errors import Problem, Refused
from relstats.messages import InputError


class Command(BaseCommand):
    help = "Runs a calculator. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        calculators = parser.add_subparsers(dest="calculator", required=True, metavar="NAME")
        for one in CALCULATORS.values():
            own = calculators.add_parser(one.name, help=str(one.title), description=f"{one.about} {one.formula}")
            for name, (given, _required) in flat(one.inputs).items():
                columns = "; ".join(part.name for part in given.parts)
                text = f"{given.title}. {columns} {', '.join(given.choices)} {given.help}".replace("%", "%%")
                own.add_argument(_flag(name), dest=name, metavar=given.kind.upper(), help=text)
            own.add_argument(
                "--input", metavar="FILE", help="take the inputs from JSON, as the API does; - is standard input"
            )
            own.add_argument("--example", action="store_true", help="take what is not given from the page's example")
            own.add_argument("--json", action="store_true", help="print JSON")

    def handle(self, *args: Any, calculator: str, **options: Any) -> None:
        one = CALCULATORS[calculator]
        try:
            answer = one.run(**(_from_json(one, options["input"]) if options["input"] else _from_flags(one, options)))
        except (InputError, ValidationError, Refused) as error:
            problems = [f"{p.field}: {p.message}" if p.field else p.message for p in as_refusal(error).problems]
            raise CommandError("\n".join(problems), returncode=2) from error
        rows = one.facts(answer)["rows"]
        if options["json"] or not rows:
            self.stdout.write(json.dumps(answer.values))
        else:
            self.stdout.write("\n".join(f"{label['text']}: {value['text']}" for label, value in rows))


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-").replace(".", "-")


def _from_flags(one: Calculation, options: dict[str, Any]) -> dict[str, Any]:
    typed = {name: options[name] for name in flat(one.inputs) if options[name] is not None}
    form = InputsForm((example_text(one.inputs) if options["example"] else {}) | typed, one.inputs)
    if not form.is_valid():
        raise Refused(*(Problem(_flag(name), str(text)) for name, texts in form.errors.items() for text in texts))
    return form.values()


def _from_json(one: Calculation, path: str) -> dict[str, Any]:
    try:
        data = json.loads(sys.stdin.read() if path == "-" else Path(path).read_bytes())
    except (OSError, ValueError) as error:
        raise Refused(f"{path}: {error}") from error
    given = input_serializer(one.name, one.inputs)(data=data)
    given.is_valid(raise_exception=True)
    return dict(given.validated_data)
