"""The account as `lotbook grade --explain` prints it."""

from collections.abc import Callable, Iterator

from lots.reader.account.entries import Run, Use
from lots.reader.account.sheet import accounts
from lots.reader.opening.table import letter, quoted
from lots.reader.reading import Reading

_MOST_SPANS = 12


def explained(reading: Reading) -> str:
    lines = [", ".join(f"{name.replace('_', ' ')}: {guess}" for name, guess in reading.how.items())]
    for account in accounts(reading):
        lines += [f"{quoted(account.name)}:"] if account.name else []
        lines += ["Columns", *_lines(account.columns, letter)]
        lines += ["Rows", *_lines(account.rows, lambda row: str(row + 1))]
    return "\n".join(filter(None, lines))


def _lines(runs: list[Run], name: Callable[[int], str]) -> Iterator[str]:
    """A line for each use, with the places that have it."""
    alike: dict[Use, list[Run]] = {}
    for run in runs:
        alike.setdefault(run.use, []).append(run)
    for use, found in alike.items():
        spans = [name(r.first) + (f"-{name(r.last)}" if r.last > r.first else "") for r in found[:_MOST_SPANS]]
        rest = sum(run.last - run.first + 1 for run in found[_MOST_SPANS:])
        yield f"  {', '.join(spans) + (f' and {rest} more' if rest else ''):<10} {use.label}. {use.why}"
