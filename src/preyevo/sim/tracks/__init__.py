"""Reading trackers' files, and exporting trajectories and measures."""

from preyevo.common.lazy import lazy_names

_HOMES = {
    "read_measures": "measures",
    "read_tracks": "read",
    "write_measures": "measures",
    "write_tracks": "write",
}
__all__ = list(_HOMES)
__getattr__ = lazy_names(__name__, _HOMES)
