"""Accepts the one reading that is left, or asks."""
