"""What every other package needs: the errors, and safe ways to read and write users' files."""

from .errors import CountylineError, InputError, StorageError

__all__ = ["CountylineError", "InputError", "StorageError"]
