"""Before the drive: legs, plans, following one, and places to park."""
