"""The devices in use, and choosing them on the page."""
