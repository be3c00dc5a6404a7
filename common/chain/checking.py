"""Follows the chain from its first link, and compares each record with what the links make of it."""

import json
import re
import sqlite3
import weakref
from collections.abc import Iterable, Iterator
from typing import Any

from common.chain.links import Change
from common.chain.states import Reader, State, reader_of
from common.models import Link, WaitingLink

Findings = Iterator[str]
Head = tuple[int, str]


def parse_head(text: str) -> Head:
    if not (found := re.fullmatch(r"([1-9][0-9]{0,17}):([0-9a-f]{64})", "".join(text.split()).lower())):
        raise ValueError(f"{text!r} is no head. A head is a number, a colon and 64 hexadecimal digits.")
    return int(found[1]), found[2]


def check_head(head: Head) -> Findings:
    number, seal = head
    link = Link.objects.filter(pk=number).first()
    if link is None:
        last = Link.objects.order_by("pk").values_list("pk", flat=True).last() or 0
        yield (
            f"The chain ends at link {last}, but the given head is link {number}. It was shortened, "
            "or this is an older copy or another database."
            if last < number
            else f"Link {number}, the given head, is missing."
        )
    elif link.seal != seal:
        yield (
            f"Link {number} is not the given head. The chain was rewritten at or before it, "
            "or this is another database or one that went on from an older copy."
        )


class Trail:
    """Give it every link in order, and then each model.

    The records' states are kept in a temporary file, so that memory does not grow with the years.
    """

    def __init__(self, models: Iterable[Any]) -> None:
        self.models = {model._meta.label_lower: model for model in models}
        self.defaults = {label: reader_of(model).defaults() for label, model in self.models.items()}
        self.number, self.seal = 0, ""
        self.store = sqlite3.connect("", check_same_thread=False)
        weakref.finalize(self, self.store.close)
        self.store.execute("CREATE TABLE held (label, key, state, PRIMARY KEY (label, key)) WITHOUT ROWID")

    def follow(self, link: Link) -> Findings:
        expected, previous = self.number + 1, self.seal
        self.number, self.seal = link.pk, link.seal
        if link.seal != link.content_hash():
            yield f"Link {link.pk} was changed after it was written, or moved from another place."
        if link.pk > expected:
            yield f"The chain lacks link {expected}" + (f" to link {link.pk - 1}." if link.pk > expected + 1 else ".")
        elif link.pk < expected or link.previous != previous:
            yield f"Link {link.pk} does not follow from the link before it."
        yield from self._apply(link.changes, f"link {link.pk}")

    def follow_waiting(self, waiting: WaitingLink) -> Findings:
        return self._apply(waiting.changes, "a waiting link")

    def compare(self, model: Any) -> Findings:
        label, reader = model._meta.label_lower, reader_of(model)
        for key, state, held in self._side_by_side(label, reader):
            if held is None:
                yield f"{_name(model, key)} is not in the chain: it was inserted behind Lotbook's back."
            elif state is None:
                yield f"{_name(model, key, held)} is in the chain, but was deleted."
            elif reader.sealed and state["seal"] != held.get("seal"):
                yield f"{_name(model, key)} {self._other_seal(label, state['seal'])}"
            else:
                # The chain knows nothing of a field that a migration added, until a service changes it.
                expected = (state if reader.sealed else self.defaults[label]) | held
                for field in (field for field in state if state[field] != expected[field]):
                    yield f"{_name(model, key)}: {field} is {_contrast(state[field], expected[field])}."

    def _apply(self, changes: str, place: str) -> Findings:
        for label, key, before, after in (Change(*one) for one in json.loads(changes)):
            # A later migration may have dropped the table.
            if label not in self.models:
                continue
            model, held = self.models[label], self._held(label, int(key))
            if before is None and held is not None:
                yield f"{_name(model, key, held)} had been deleted when {place} gave its number to another record."
            elif before is not None and held is None:
                yield f"{_name(model, key)} was not in the chain when {place} changed it."
            elif before is not None and held is not None:
                known = held if reader_of(model).sealed else self.defaults[label] | held
                for field in (field for field in before if before[field] != known.get(field, before[field])):
                    yield f"{_name(model, key)}: until {place}, {field} was {_contrast(before[field], known[field])}."
            if after is None:
                self.store.execute("DELETE FROM held WHERE label = ? AND key = ?", [label, key])
            else:
                kept = {name: mark for name, mark in (held or {}).items() if before is not None and name not in before}
                self.store.execute("REPLACE INTO held VALUES (?, ?, ?)", [label, key, json.dumps(kept | after)])

    def _held(self, label: str, key: int) -> State | None:
        row = self.store.execute("SELECT state FROM held WHERE label = ? AND key = ?", [label, key]).fetchone()
        return json.loads(row[0]) if row else None

    def _side_by_side(self, label: str, reader: Reader) -> Iterator[tuple[int, State | None, State | None]]:
        """Each key, with its state in the database and in the chain."""
        chained = self.store.execute("SELECT key, state FROM held WHERE label = ? ORDER BY key", [label])
        ahead = chained.fetchone()
        for key, state in reader.all():
            held = None
            while ahead and ahead[0] <= key:
                if ahead[0] == key:
                    held = json.loads(ahead[1])
                else:
                    yield ahead[0], None, json.loads(ahead[1])
                ahead = chained.fetchone()
            yield key, state, held
        while ahead:
            yield ahead[0], None, json.loads(ahead[1])
            ahead = chained.fetchone()

    def _other_seal(self, label: str, seal: str) -> str:
        # Made only once something differs.
        self.store.execute("CREATE TABLE IF NOT EXISTS seals (label, seal, key, PRIMARY KEY (label, seal))")
        if not self.store.execute("SELECT 1 FROM seals WHERE label = ?", [label]).fetchone():
            self.store.execute(
                "REPLACE INTO seals SELECT label, json_extract(state, '$.seal'), key FROM held WHERE label = ?", [label]
            )
        found = self.store.execute("SELECT key FROM seals WHERE label = ? AND seal = ?", [label, seal]).fetchone()
        if found:
            return f"is out of order: the chain has it as number {found[0]}."
        return "is not the record that the chain holds: its seal was changed."


def _name(model: Any, key: int, held: State | None = None) -> str:
    """A record that is gone is known only by what the chain holds of it."""
    if held is not None:
        title = next((held[name] for name in ("name", "number", "serial") if isinstance(held.get(name), str)), "")
    else:
        try:
            title = str(model._base_manager.filter(pk=key).first() or "")
        except Exception:  # A damaged record may fail to name itself in any way, and must still be reported.
            title = ""
    return f"{model._meta.db_table} {key}" + (f" ({_shown(title[:80])})" if title else "")


def _contrast(found: Any, expected: Any) -> str:
    if isinstance(found, dict) or isinstance(expected, dict):
        return "not what the chain holds"
    return f"{_shown(found)} where the chain has {_shown(expected)}"


def _shown(mark: Any) -> str:
    return json.dumps(mark, ensure_ascii=False)
