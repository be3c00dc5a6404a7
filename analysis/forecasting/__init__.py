"""A drift forecast as the calculator, the analysis and the report show it (D5, D6)."""

from analysis.forecasting.outlook import Outlook, outputs
from analysis.forecasting.words import details, headline, summary

__all__ = ["Outlook", "details", "headline", "outputs", "summary"]
