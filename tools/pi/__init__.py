"""Slow trials of the installer and the installed service: ``python -m tools.pi TRIAL``, as root on Debian."""
