"""One sheet or file among several."""

from dataclasses import dataclass, replace

from lots.reader.accept.choice import accept
from lots.reader.known import Known
from lots.reader.opening.table import Table
from lots.reader.options import Options
from lots.reader.propose.header_row import Layout
from lots.reader.propose.offers import Offers, offers_for
from lots.reader.reading import Reading


@dataclass(frozen=True)
class Part:
    """`offers` are those for the table as it stands, without a time from outside."""

    name: str
    table: Table
    offers: Offers | None

    @property
    def layout(self) -> Layout | None:
        return max((one.layout for one in self.offers.proposals), key=lambda one: one.score) if self.offers else None

    @property
    def header_times(self) -> set[float]:
        """The number in a lone "R25" is part of a name."""
        timed = [column for column in self.layout.values if column.hours is not None] if self.layout else []
        sure = any(column.rank >= 2 or not column.parameter for column in timed)
        return {c.hours or 0.0 for c in timed} if sure or len({c.parameter for c in timed}) < len(timed) else set()

    @property
    def needs_time(self) -> bool:
        return not self.header_times and (self.layout is None or self.layout.kind == "specimen")

    def read(self, hours: float | None, options: Options, known: Known) -> Reading:
        options = replace(options, hours=hours, scans=(), baseline=False)
        offers = offers_for(self.table, options, known)
        return accept(self.table, offers.proposals if offers else (), known)
