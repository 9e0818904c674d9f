"""The day's sound: recording it, and finding a contact in it."""
