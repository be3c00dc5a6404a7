from qualification.models.decisions import Decision, Qualification, Review
from qualification.models.exclusions import Exclusion
from qualification.models.reminders import Reminder

__all__ = ["Decision", "Exclusion", "Qualification", "Reminder", "Review"]
