"""All that a release offered to programs is still there, and asks for nothing more."""

import inspect
from argparse import _SubParsersAction
from enum import Enum
from pkgutil import resolve_name

import pytest
from django.core.management import get_commands, load_command_class
from drf_spectacular.generators import SchemaGenerator

from tests.releases.upgrading import unpacked


def fields(schema, place, components):
    """Each field and choice below a schema, with whether it is required."""
    if "$ref" in schema:
        schema = components[schema["$ref"].rsplit("/", 1)[1]]
    parts = [part for key in ("allOf", "oneOf", "anyOf") for part in schema.get(key, ())]
    for part in parts + ([schema["items"]] if "items" in schema else []):
        yield from fields(part, place, components)
    for choice in schema.get("enum", ()):
        yield f"{place} = {choice}", False
    for name, field in schema.get("properties", {}).items():
        yield f"{place}.{name}", name in schema.get("required", ()) and not field.get("readOnly")
        yield from fields(field, f"{place}.{name}", components)


def routes():
    document = SchemaGenerator().get_schema(public=True)
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            route = f"{method} {path}"
            yield route, False
            for parameter in operation.get("parameters", ()):
                yield f"{route} ?{parameter['name']}", parameter.get("required", False)
            bodies = [("takes", operation.get("requestBody", {}))]
            bodies += [("gives", body) for code, body in operation["responses"].items() if code.startswith("2")]
            for side, body in bodies:
                for content in body.get("content", {}).values():
                    for place, needed in fields(
                        content["schema"], f"{route} {side}", document["components"]["schemas"]
                    ):
                        yield place, needed and side == "takes"


def flags(parser, command):
    for action in parser._actions:
        for flag in action.option_strings:
            yield f"{command} {flag}", action.required and flag.startswith("--")
        if isinstance(action, _SubParsersAction):
            for name, inner in action.choices.items():
                yield from flags(inner, f"{command} {name}")


@pytest.fixture(scope="module")
def present():
    """Each route, field, choice and flag, with whether it is required."""
    found = list(routes())
    for name, app in get_commands().items():
        if app in ("reliability_site", "reports", "analysis", "qualification", "lots", "common"):
            found += flags(load_command_class(app, name).create_parser("lotbook", name), f"lotbook {name}")
    return {place for place, _ in found}, {place for place, needed in found if needed}


def test_every_route_field_choice_and_flag_is_still_offered(release, present):
    assert sorted(set(unpacked(release / "interface.json.gz")["offered"]) - present[0]) == []


def test_nothing_more_is_required(release, present):
    then = unpacked(release / "interface.json.gz")
    offered = set(then["offered"])
    # A new route, command or optional object may require what it likes.
    holders = offered | {place.rsplit(" ", 1)[0] for place in offered if place.startswith("lotbook")}

    def is_new_demand(place):
        if " takes." in place:
            return place not in then["required"] and place.rsplit(".", 1)[0].removesuffix(" takes") in holders
        # A release does not record which of its parameters and flags were required.
        return place not in offered and place.rsplit(" ", 1)[0] in holders

    assert sorted(filter(is_new_demand, present[1])) == []


def broken(target, arguments):
    """Why a call with those arguments, by name or in their order, would no longer work."""
    if inspect.isclass(target) and issubclass(target, Enum):
        return None
    now = inspect.signature(target).parameters
    if gone := [name for name in arguments if name not in now]:
        return f"no longer takes {gone}"
    if any(now[name].kind != now[name].KEYWORD_ONLY and list(now)[at] != name for at, name in enumerate(arguments)):
        return "takes its arguments in another order"
    added = [one for name, one in now.items() if name not in arguments]
    needed = [one.name for one in added if one.default is one.empty and not str(one).startswith("*")]
    return f"now needs {needed}" if needed else None


def test_every_relstats_name_takes_the_arguments_that_it_took(release):
    names = unpacked(release / "interface.json.gz")["relstats"]
    assert {name: why for name, arguments in names.items() if (why := broken(resolve_name(name), arguments))} == {}


@pytest.mark.parametrize(
    ("function", "works"),
    [(lambda a, b, c=1: 0, True), (lambda a: 0, False), (lambda b, a: 0, False), (lambda a, b, c: 0, False)],
)
def test_only_a_further_optional_argument_is_let_through(function, works):
    assert (broken(function, ["a", "b"]) is None) == works
