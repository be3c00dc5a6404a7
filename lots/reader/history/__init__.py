"""A laboratory's summary sheet of earlier tests. `sheet` takes these steps in turn:

- `headers` finds the header row, and what its words say of each column.
- `body` finds the rows of results, and follows ditto marks and blanks upwards.
- `columns` holds the roles against the cells.
- `rows` reads the values, with `cells`.
- `sums` tells a row's sum from its total failures.
- `failures` works out the failures under each criterion, also from counts of good parts.
- `readouts` joins the rows of one test.
"""

from lots.reader.history.body import MOST_ROWS
from lots.reader.history.records import NEEDED, Place
from lots.reader.history.sheet import FAILURES, ROLES, Header, History, Row, criterion_key, read_history

__all__ = [
    "FAILURES",
    "MOST_ROWS",
    "NEEDED",
    "ROLES",
    "Header",
    "History",
    "Place",
    "Row",
    "criterion_key",
    "read_history",
]
