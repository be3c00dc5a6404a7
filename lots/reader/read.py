"""The reader's entry point."""

from collections.abc import Container, Mapping

from lots.reader.accept.choice import accept
from lots.reader.accept.question import Unclear
from lots.reader.known import Known
from lots.reader.opening.source import open_table
from lots.reader.opening.table import Table
from lots.reader.options import Options
from lots.reader.propose.offers import offers_for
from lots.reader.reading import Reading
from relstats.messages import InputError
from relstats.readings import Readings

__all__ = ["Reading", "examine", "examine_for", "read_file"]


def read_file(content: bytes, options: Options, known: Mapping[str, str] | None = None) -> Readings:
    """The readings of a file, or `InputError` with every problem. `known` gives the parameters' units by name."""
    reading = examine(content, options, known)
    if reading.readings is None:
        raise InputError(*reading.problems)
    return reading.readings


def examine(
    content: bytes, options: Options, known: Mapping[str, str] | None = None, specimens: Container[str] = ()
) -> Reading:
    """Like `read_file`, but problems are returned beside the guesses that may have caused them.

    `specimens` are the serial numbers that the test already has.
    """
    return examine_for(Known(known, specimens), content, options)


def examine_for(known: Known, content: bytes, options: Options) -> Reading:
    """Like `examine`, with all that a test knows."""
    try:
        table, offers = open_table(content, options, lambda table: offers_for(table, options, known))
    except InputError as error:
        question = error.question if isinstance(error, Unclear) else None
        return Reading(Table([]), None, {}, [], list(error.messages), question=question)
    return accept(table, offers.proposals if offers else (), known)
