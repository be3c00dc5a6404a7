from qualification.models.decisions import Annulment, Decision, Qualification, Review
from qualification.models.exclusions import Exclusion
from qualification.models.families import Family, Membership
from qualification.models.feeds import CalendarFeed
from qualification.models.overviews import StoredOverview, StoredStanding, StoredTask
from qualification.models.programmes import Attempt, Discount, Retraction
from qualification.models.reminders import Reminder

__all__ = [
    "Annulment",
    "Attempt",
    "CalendarFeed",
    "Decision",
    "Discount",
    "Exclusion",
    "Family",
    "Membership",
    "Qualification",
    "Reminder",
    "Retraction",
    "Review",
    "StoredOverview",
    "StoredStanding",
    "StoredTask",
]
