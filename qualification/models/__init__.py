from qualification.models.decisions import Annulment, Decision, Qualification, Review
from qualification.models.exclusions import Exclusion
from qualification.models.families import Family, Membership
from qualification.models.feeds import CalendarFeed
from qualification.models.overviews import StoredOverview, StoredStanding, StoredTask
from qualification.models.reminders import Reminder

__all__ = [
    "Annulment",
    "CalendarFeed",
    "Decision",
    "Exclusion",
    "Family",
    "Membership",
    "Qualification",
    "Reminder",
    "Review",
    "StoredOverview",
    "StoredStanding",
    "StoredTask",
]
