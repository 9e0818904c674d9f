"""Countyline as a service on a Raspberry Pi: its units, its installer, and its few words with systemd."""

__all__: list[str] = []
