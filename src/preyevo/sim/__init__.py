"""The world: arenas, prey, predators, episodes, trajectories and their analysis."""

from preyevo.common.lazy import lazy_names

_HOMES = {
    "Scenario": "scenario",
    "Score": "episode",
    "Trajectory": "trajectory",
    "play": "episode",
    "simulate": "episode",
}
__all__ = list(_HOMES)
__getattr__ = lazy_names(__name__, _HOMES)
