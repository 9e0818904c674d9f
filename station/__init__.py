"""The daemon: settings, the clock, stamping, alerts and the status snapshot. Its interface is the HTTP one."""
