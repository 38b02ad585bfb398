"""What the search maximises. A fitness maps an episode's score to a number from 0 to 1."""

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from preyevo.sim.episode import Score


def survivors(score: "Score") -> float:
    """The paper's: the share that is alive at the end, times the share that is not colliding."""
    return score.survivors / score.prey * (1 - score.colliding / score.prey)


def survival_time(score: "Score") -> float:
    """The mean time that a prey lived, which tells genomes apart even when all prey die."""
    return score.survival_time


FITNESSES: dict[str, Callable[["Score"], float]] = {
    "survivors": survivors,
    "survival-time": survival_time,
}
