"""From a reading, accepted or not, to its account."""

from collections.abc import Collection

from lots.reader.account.columns import column_runs
from lots.reader.account.entries import UNREAD, Account, Run
from lots.reader.account.fates import Fates
from lots.reader.account.rows import row_runs
from lots.reader.known import Known
from lots.reader.reading import Reading


def accounts(
    reading: Reading, known: Known | None = None, strangers: Collection[str] = (), name: str = ""
) -> list[Account]:
    """One for each sheet or file. `strangers` are the serial numbers that the test leaves out."""
    if reading.parts:
        return [
            account
            for own, part in reading.parts
            for account in accounts(part, known, strangers, f"{name}: {own}" if name else own)
        ]
    table = reading.table
    if not table.height:
        return []
    if reading.proposal is None:
        return [Account(name, table, [Run(0, table.height - 1, UNREAD)], [Run(0, len(table.columns) - 1, UNREAD)])]
    fates = Fates(reading, known or Known(), strangers)
    return [Account(name, table, row_runs(reading, fates), column_runs(reading, fates))]
