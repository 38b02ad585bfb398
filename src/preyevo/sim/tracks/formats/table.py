"""Long and wide tables of text, from any tracker."""

from preyevo.sim.tracks.source import Source
from preyevo.sim.trajectory import Trajectory


def load(source: Source) -> Trajectory | None:
    if source.table is None:
        return None
    from preyevo.sim.tracks.rows import read_rows

    return read_rows(source, source.table)
