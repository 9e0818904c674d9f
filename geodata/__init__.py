"""Countyline."""
