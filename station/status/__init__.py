"""The status snapshot, and the alerts that are drawn from it."""
