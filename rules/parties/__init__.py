"""The parties: their files, editions, dates and categories, and their rules in plain words."""
