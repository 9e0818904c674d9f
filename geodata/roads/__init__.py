"""Main roads and towns: stored, searched, followed and put into words."""
