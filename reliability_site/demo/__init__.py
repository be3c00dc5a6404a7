"""Simulated types with years of history, dated back from today and built through the services."""
