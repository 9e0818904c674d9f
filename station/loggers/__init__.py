"""Contacts from the operator's own logger."""
