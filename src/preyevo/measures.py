"""Measures of a trajectory, as pure functions. See docs/measures.md."""

from preyevo.sim.analysis import Thresholds
from preyevo.sim.analysis import measures as _measures
from preyevo.sim.analysis.measures import *  # noqa: F403

__all__ = ["Thresholds"]
__all__ += _measures.__all__
