"""Drift across stresses, and what can be forecast from it (D5, D6)."""

from relstats.forecast.backtests import BackTest
from relstats.forecast.data import DriftData
from relstats.forecast.forecasting import DriftModel, Forecast, Interval, fit_drift

__all__ = ["BackTest", "DriftData", "DriftModel", "Forecast", "Interval", "fit_drift"]
