"""Photographs and documents on a lot, a test or a specimen."""
