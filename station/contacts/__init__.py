"""Contacts: logging, editing, importing and showing them, and the CW that goes with them."""
