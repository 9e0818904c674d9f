"""A whole party under faults, against the real daemon. docs/rehearsal.md gives the method."""
