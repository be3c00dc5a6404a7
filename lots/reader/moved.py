"""Keeps the reader's modules importable under the names that earlier releases gave them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_ROOT = "lots.reader."
MOVED = {
    **{name: f"opening.{name}" for name in ("source", "decoding", "delimited", "aligned", "table", "workbooks")},
    **{name: f"language.{name}" for name in ("words", "units", "dates", "cells", "marks")},
    **{name: f"propose.{name}" for name in ("captions", "parameters")},
    **{name: f"gather.{name}" for name in ("assemble", "body")},
    "columns": "language.headers",
    "layout": "propose.header_row",
    "plausibility": "check.plausibility",
}


def _present_name(name: str) -> str | None:
    first, dot, rest = name.removeprefix(_ROOT).partition(".")
    return f"{_ROOT}{MOVED[first]}{dot}{rest}" if name.startswith(_ROOT) and first in MOVED else None


class Finder:
    """An old name gives the very module that has the new one, and nothing is loaded until it is asked for."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if _present_name(name) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_present_name(module.__name__) or "")
