"""Which specimens and parameters of a table reach the test."""

from collections.abc import Collection

from lots.reader.account.entries import Use, left_out
from lots.reader.gather.body import Problems
from lots.reader.known import Known
from lots.reader.language.headers import Column
from lots.reader.propose.header_row import Layout
from lots.reader.propose.parameters import match_parameters, one_parameter
from lots.reader.propose.proposal import Proposal
from lots.reader.reading import Reading
from relstats.messages import InputError, Message


class Fates:
    """`strangers` are the serial numbers that the test leaves out."""

    def __init__(self, reading: Reading, known: Known, strangers: Collection[str]) -> None:
        assert reading.proposal
        self.proposal: Proposal = reading.proposal
        self.layout: Layout = reading.layout or self.proposal.layout
        self.known, self.strangers = known, set(strangers)
        self.readings = reading.readings or reading.partial
        self.controls = self.readings.controls if self.readings else self.proposal.controls
        if known.stored:
            self.controls |= known.stored.controls
        self._shared = one_parameter(self.layout)

    def parameter_of(self, column: Column) -> str:
        if self.layout.kind == "reading" and column.hours == 0 and not column.parameter:
            return next((one.parameter for one in self.layout.values if one.hours is None), "")
        return column.parameter if self._shared is None else self._shared

    def dropped(self, units: dict[str, str]) -> dict[str, Use]:
        """Those of the file's parameters, given with their units, that are not read."""
        options = self.proposal.options
        if self.readings is None or len(units) <= len(self.readings.series):
            return {}
        try:
            matched = match_parameters(units, self.known.parameters, options, Problems(), [])
        except InputError:
            return {}
        other = Message("Another parameter was chosen.")
        use = left_out(other if options.parameter else Message("The specification has no such parameter."))
        return {name: use for name in units if name not in matched}
