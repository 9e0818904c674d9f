"""Announcing the station to chasers: whether it may, what to say, and sending it."""
