"""Where the vehicle is, and what to send."""
