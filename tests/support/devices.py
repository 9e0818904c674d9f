"""Running one of our devices for the length of a test."""

from contextlib import contextmanager


@contextmanager
def running(device):
    device.start()
    try:
        yield device
    finally:
        device.stop()
