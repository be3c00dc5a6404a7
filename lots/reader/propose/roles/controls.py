"""Control specimens, which are measured but not stressed: by their names, by a column, or because they keep still."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from lots.reader.gather.body import Labels
from lots.reader.language import words
from lots.reader.language.headers import Column, Role
from lots.reader.opening.packed import Packed
from lots.reader.opening.table import Raw, text
from lots.reader.propose.roles.draft import Draft
from lots.reader.propose.roles.sample import ends, middle
from lots.reader.propose.roles.specimens import Specimens
from relstats.messages import Message

_WORDS = words.CONTROL | words.REFERENCE
_STEMS = {word[:3].encode() for word in _WORDS}
_NO_LETTERS = bytes(code for code in range(256) if not bytes([code]).isalpha())
_OF_A_GROUP = {"group", "sample", "unit", "part", "specimen", "gruppe", "muster", "csoport", "minta", "darab"}
_FEWEST_OTHERS = 4


def named_controls(draft: Draft) -> None:
    layout = draft.layout
    if layout.kind == "readout":
        if _mentions([one.serial for one in layout.values]):
            specimens = Specimens(draft, draft.sample)
            _take(specimens, {one.serial: one.serial for one in layout.values}, Message("Its name says so."))
        return
    if not (serial := layout.one(Role.SERIAL)):
        return
    for column in _asides(draft):
        if _mentions(draft.table.columns[column.index]):
            specimens = Specimens(draft, draft.sample.whole)
            why = Message("The column “%(text)s” says so.", text=draft.heading(column)["text"])
            ticked = "" in map(text, specimens.sample.cells(column))
            _take(specimens, _said_in(specimens, column), why, ticked)
    if _mentions(draft.table.columns[serial.index]):
        specimens = Specimens(draft, draft.sample.whole)
        _take(specimens, {name: name for name in specimens.names}, Message("Its name says so."))


def _asides(draft: Draft) -> list[Column]:
    """A column that the user ignores says nothing."""
    return [one for one in ends(draft.layout.columns) if one.role in (Role.IGNORE, Role.UNKNOWN) and one.rank < 3]


def _mentions(cells: Sequence[Raw]) -> bool:
    """A quick look at a whole column."""
    joined = cells.joined() if isinstance(cells, Packed) else "".join([cell for cell in cells if isinstance(cell, str)])
    letters = joined.encode(errors="replace").translate(None, _NO_LETTERS).lower()
    return any(stem in letters for stem in _STEMS if all(letter in letters for letter in stem))


def _said_in(specimens: Specimens, column: Column) -> dict[str, str]:
    """By serial number. "Control" as a whole cell names a group; in "checked against control" it is a remark."""
    groups = Labels.of(specimens.sample.cells(column))
    said = [
        name if {t for t in words.tokens(name) if t.isalpha()} <= _WORDS | _OF_A_GROUP else "" for name in groups.names
    ]
    if _WORDS & set(words.tokens(column.header)) and set(map(words.fold, groups.names)) <= words.YES | words.NO:
        said = [column.header if words.fold(name) in words.YES else "" for name in groups.names]
    pairs = zip(specimens.sample.serials.codes.tolist(), groups.codes.tolist(), strict=True)
    return dict.fromkeys(specimens.names, "") | {specimens.names[one]: said[at] for one, at in pairs if said[at]}


def _take(specimens: Specimens, said: dict[str, str], why: Message, ticked: bool = False) -> None:
    """Controls are the few. Where they are `ticked` in a column that is otherwise empty, they may be many."""
    draft = specimens.draft
    tokens = {family: set(words.tokens(family)) for family in set(map(_family, said.values()))}
    named = [name for name, word in said.items() if tokens[_family(word)] & _WORDS]
    settled = draft.settled if ticked else draft
    found = [name for name in named if name not in settled and name not in draft.proposal.controls]
    # All the parts of a voltage reference may be called REF02.
    if not found or len(named) == len(said):
        return
    sure = all(tokens[_family(said[name])] & words.CONTROL for name in found)
    if (ticked or 2 * len(named) <= len(said)) and (sure or _keep_still(specimens, found, 3)):
        specimens.make_controls(found, why)
    else:
        text = Message(
            "%(names)s (from %(cell)s): named like control specimens. What are they?", **specimens.where(found)
        )
        draft.ask(text, *specimens.answers(found))


def _family(name: str) -> str:
    return re.sub(r"\d+", " ", name)


def _keep_still(specimens: Specimens, names: list[str], times: float) -> bool:
    """Whether each moves so many times less than the typical other one."""
    wanted, controls = set(names), specimens.draft.proposal.controls
    own = np.array([name in wanted for name in specimens.names])
    others = specimens.movement[~own & np.array([name not in controls for name in specimens.names])]
    return bool(own.any() and (specimens.movement[own] * times < middle(others)).all())


def still_groups(draft: Draft) -> None:
    """A few specimens that are set apart in words that no list has, and do not drift."""
    specimens = Specimens(draft, draft.sample)
    for group in _groups(specimens) if len(specimens.names) > _FEWEST_OTHERS else ():
        names = [name for name in group if name and name not in draft and name not in draft.proposal.controls]
        if names and len(group) <= 0.4 * len(specimens.names) and _keep_still(specimens, group, 8):
            draft.ask(
                Message(
                    "%(names)s (from %(cell)s): set apart from the others, and hardly drifting. What are they?",
                    **specimens.where(names),
                ),
                *specimens.answers(names),
            )


def _groups(specimens: Specimens) -> Iterator[list[str]]:
    draft, sample = specimens.draft, specimens.sample
    families: dict[str, list[str]] = {}
    for name in specimens.names:
        if name not in draft.proposal.controls:
            families.setdefault(re.sub(r"[\W\d_]+|(?<=\d)[a-zA-Z]$", "", name), []).append(name)
    if 1 < len(families) <= 3:
        yield from families.values()
    verdicts = words.RESULT | {
        "status",
        "verdict",
        "pass",
        "bin",
        "allapot",
        "minosites",
        "lot",
        "batch",
        "los",
        "tetel",
    }
    for column in () if specimens.in_columns else _asides(draft):
        cells = [words.fold(text(cell)) for cell in sample.cells(column)]
        if len(set(cells)) != 2 or verdicts & set(words.tokens(column.header)) or {"ok", "pass"} & set(cells):
            continue
        pairs = dict.fromkeys(zip(sample.serials.codes.tolist(), cells, strict=True))
        if len(pairs) == len(specimens.names):
            for kind in dict.fromkeys(cells):
                if len(group := [specimens.names[code] for code, cell in pairs if cell == kind]) > 1:
                    yield group
