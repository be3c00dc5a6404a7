"""Reads laboratories' files into `relstats` readings, without Django. `read` is the way in, and the folders are its
stages:

- `opening`: from bytes to a table of cells.
- `propose`: each layout offers its readings of that table, and every row and column gets a role.
- `gather`: from a proposal's cells to numbers.
- `check`: whether an endurance test can look like that.
- `accept`: the one reading that is left, or else a question.
- `parts`: several sheets or files, one for each readout, as one reading.
- `account`: what became of each row and column, for the user to see.

`language` knows words, units, numbers and dates for all of them, and `history` reads summary sheets of earlier tests.
"""

import sys

from lots.reader.moved import Finder

sys.meta_path.insert(0, Finder())
