"""Fitting a prey model to recorded tracks. docs/fitting.md has the method."""

from preyevo.common.lazy import lazy_names

_HOMES = {"Fit": "result", "fit": "runner"}
__all__ = list(_HOMES)
__getattr__ = lazy_names(__name__, _HOMES)
