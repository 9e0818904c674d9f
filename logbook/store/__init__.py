"""The station's log on the disk: events, SQLite, backups and recovery."""
