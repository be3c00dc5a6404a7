from qualification.models.decisions import Annulment, Decision, Qualification, Review
from qualification.models.exclusions import Exclusion
from qualification.models.reminders import Reminder

__all__ = ["Annulment", "Decision", "Exclusion", "Qualification", "Reminder", "Review"]
