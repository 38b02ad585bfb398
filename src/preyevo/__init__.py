"""Evolve schooling prey against predators, replay them, and classify simulated and real fish.

The public names are those listed here, in `preyevo.measures` and in `preyevo.modelling`.
"""

from typing import TYPE_CHECKING

from preyevo.common.lazy import lazy_names

if TYPE_CHECKING:
    from preyevo.common.errors import InputError
    from preyevo.experiments.evaluation import evaluate
    from preyevo.experiments.fitting.runner import fit
    from preyevo.experiments.labelling import classify
    from preyevo.experiments.replaying import replay, simulate
    from preyevo.experiments.reports import report
    from preyevo.experiments.running import evolve, resume
    from preyevo.experiments.speed import bench
    from preyevo.experiments.studies.runner import reproduce
    from preyevo.sim.tracks import read_measures, read_tracks, write_measures
    from preyevo.sim.trajectory import Trajectory

__all__ = [
    "InputError",
    "Trajectory",
    "bench",
    "classify",
    "evaluate",
    "evolve",
    "fit",
    "read_measures",
    "read_tracks",
    "replay",
    "report",
    "reproduce",
    "resume",
    "simulate",
    "write_measures",
]
__getattr__ = lazy_names(
    __name__,
    {
        "InputError": "common.errors",
        "Trajectory": "sim.trajectory",
        "bench": "experiments.speed",
        "classify": "experiments.labelling",
        "evaluate": "experiments.evaluation",
        "evolve": "experiments.running",
        "fit": "experiments.fitting.runner",
        "read_measures": "sim.tracks",
        "read_tracks": "sim.tracks",
        "replay": "experiments.replaying",
        "report": "experiments.reports",
        "reproduce": "experiments.studies.runner",
        "resume": "experiments.running",
        "simulate": "experiments.replaying",
        "write_measures": "sim.tracks",
    },
)
