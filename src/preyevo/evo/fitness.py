"""What the search maximises. A fitness maps an episode's outcome to a number of 0 or more."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

from preyevo.common.errors import InputError, suggest

if TYPE_CHECKING:
    from preyevo.sim.episode import Score
    from preyevo.sim.trajectory import Trajectory

Fitness = Callable[[Any], float]
Own = TypeVar("Own", bound=Fitness)


@dataclass(frozen=True)
class Outcome:
    """How an episode went for a group, or under individual selection for one prey.

    Attributes:
        prey, survivors, colliding: the prey at the start, at the end, and then in collision.
        survival_time: the mean share of the episode that they lived.
        effort: their mean of (speed / highest speed)³; 0 at a fixed speed.
        animal: the one prey's index in the trajectory; None for a group.
    """

    prey: int
    survivors: int
    colliding: int
    survival_time: float
    effort: float
    animal: int | None
    _record: Callable[[], "Trajectory"] = field(repr=False, compare=False)

    @property
    def trajectory(self) -> "Trajectory":
        """The whole group's episode. It is played again at the first use, to record it."""
        return self._record()


def survivors(score: "Score | Outcome") -> float:
    """The paper's: the share that is alive at the end, times the share that is not colliding."""
    return score.survivors / score.prey * (1 - score.colliding / score.prey)


def survival_time(score: "Score | Outcome") -> float:
    """The mean time that a prey lived, which tells genomes apart even when all prey die."""
    return score.survival_time


_BUILT_IN: dict[str, Fitness] = {"survivors": survivors, "survival-time": survival_time}
FITNESSES = dict(_BUILT_IN)


def register_fitness(function: Own) -> Own:
    """Make a function of an `Outcome` known to `search.fitness`, by its name. A decorator."""
    name = getattr(function, "__name__", "")
    if not callable(function) or not name.isidentifier() or name in _BUILT_IN:
        raise InputError(
            "a fitness must be a function with a name of its own, as in `def tight(outcome): ...`."
        )
    FITNESSES[name] = function
    return function


def fitness_named(name: str) -> Fitness:
    if name not in FITNESSES:
        raise InputError(
            f"search.fitness = {name[:80]}: there is no such fitness. {suggest(name, FITNESSES)} "
            "For one of your own, give --plugin its file, or import it."
        )
    return FITNESSES[name]
