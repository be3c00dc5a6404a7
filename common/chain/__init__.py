"""The hash chain over the audit trail and over every change that a service makes. See docs/integrity.md."""
