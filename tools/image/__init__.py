"""``make image``: a Raspberry Pi OS image with Countyline installed."""
