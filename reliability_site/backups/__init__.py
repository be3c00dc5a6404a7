"""Backups on a schedule, and what the administrator is told of backups and verifications."""
