"""Whether an endurance test can look like a reading of a table."""
