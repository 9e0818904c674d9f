"""What stations send each other: the locations of a party, and reading a typed exchange."""
