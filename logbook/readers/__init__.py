"""Cabrillo, ADIF and CSV logs turned into rows, and rows into contacts. ``logbook.reading`` is the way in."""
