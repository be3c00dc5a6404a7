"""Asks every layout."""

from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType

from lots.reader.known import Known
from lots.reader.opening.table import Table
from lots.reader.options import Options
from lots.reader.propose import layouts
from lots.reader.propose.proposal import Proposal


@cache
def layout_modules() -> dict[str, ModuleType]:
    return {one.name: import_module(f"{layouts.__name__}.{one.name}") for one in iter_modules(layouts.__path__)}


@dataclass(frozen=True)
class Offers:
    """The proposals that explain the most. By its score the delimiter and the sheet are chosen."""

    proposals: tuple[Proposal, ...]

    @property
    def score(self) -> int:
        return max(one.layout.score for one in self.proposals)

    @property
    def key_columns(self) -> int:
        return self.proposals[0].layout.key_columns


def offers_for(table: Table, options: Options, known: Known) -> Offers | None:
    modules = [module for name, module in layout_modules().items() if options.arrangement in ("", name)]
    found = [proposal for module in modules for proposal in module.propose(table, options, known)]
    most = max((one.explains for one in found), default=0)
    return Offers(tuple(one for one in found if one.explains == most)) if found else None
