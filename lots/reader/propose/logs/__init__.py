"""What the layouts with a clock share: from dates to hours, from rows to scans, and from scans to readouts."""

# Above a plain table, which would take a counter for the specimens and leave the clock unread.
EXPLAINS = 3
