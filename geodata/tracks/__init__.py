"""Recorded tracks and routes: read from files, and asked where the vehicle was."""
