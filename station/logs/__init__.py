"""The open log: choosing it, counting it, backing it up and correcting its times."""
