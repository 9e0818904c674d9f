"""Where a vehicle is: the county atlas, and the tracker that turns GPS fixes into a steady county."""

from typing import TYPE_CHECKING

from .values import County, Fix

if TYPE_CHECKING:
    from .atlas.atlas import Atlas
    from .tracking.tracker import Tracker, Whereabouts

__all__ = ["Atlas", "County", "Fix", "Tracker", "Whereabouts"]


def __getattr__(name: str) -> object:
    """Import shapely and numpy only for those who use the atlas."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .atlas import atlas
    from .tracking import tracker

    return getattr(atlas if name == "Atlas" else tracker, name)
