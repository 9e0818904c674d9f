"""One module for each kind of file that is handed in. ``logbook.exports`` is the way in."""
