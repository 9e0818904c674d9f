"""The listeners: plain HTTP, and TLS with its certificate."""
