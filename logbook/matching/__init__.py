"""One contact, however it arrives: telling two records of it from two contacts."""
