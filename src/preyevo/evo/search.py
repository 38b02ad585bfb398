"""The settings of the search."""

from typing import Literal, Self

from pydantic import ValidationInfo, field_validator, model_validator

from preyevo.common.errors import suggest
from preyevo.common.section import Section, setting
from preyevo.evo.algorithms import ALGORITHMS
from preyevo.evo.fitness import FITNESSES

MAX_EPISODES = 1_000_000  # at one time


class Search(Section):
    """How genomes are bred, scored and chosen."""

    algorithm: str = setting("ga", f"The search algorithm: {', '.join(ALGORITHMS)}.")
    fitness: str = setting(
        "survivors",
        "survivors: (alive / n) × (1 − colliding / n). survival-time: the mean share of the "
        "episode that a prey lived.",
    )
    genes: dict[str, tuple[float, float]] = setting(
        {},
        "The prey's settings that evolve, each with its bounds, as in {weights = [-1, 1]}. "
        "None given means the model's own.",
    )
    generations: int = setting(100, "The number of generations.", ge=1, le=1_000_000)
    population: int = setting(30, "The genomes in a generation.", ge=2, le=10_000)
    episodes: int = setting(
        3, "A genome's fitness is the mean of so many episodes.", ge=1, le=10_000
    )
    selection: Literal["roulette", "universal", "tournament"] = setting(
        "roulette", "How parents are drawn; universal is stochastic universal sampling."
    )
    scaling: float = setting(
        0.0,
        "Linear scaling for roulette and universal: the best genome's chance over the mean one's. "
        "0 means no scaling.",
        ge=0,
        le=1000,
    )
    tournament_size: int = setting(3, "The genomes in a tournament.", ge=1, le=10_000)
    crossover: Literal["uniform", "one-point", "two-point", "blend"] = setting(
        "uniform", "How two parents are mixed."
    )
    crossover_rate: float = setting(0.9, "The chance that a pair is mixed.", ge=0, le=1)
    mutation: Literal["gaussian", "polynomial"] = setting("gaussian", "How a gene mutates.")
    mutation_rate: float = setting(0.1, "The chance that a gene mutates.", ge=0, le=1)
    mutation_sigma: float = setting(
        0.3, "The SD of a Gaussian mutation, in halves of the gene's range.", ge=0, le=100
    )
    mutation_eta: float = setting(
        20.0, "Polynomial mutation's index: the larger, the smaller its steps.", ge=0, le=1000
    )
    elites: int = setting(1, "The best genomes that pass on unchanged, to be scored again.", ge=0)
    finalists: int = setting(
        10, "The last generation's best genomes, of which one becomes champion.", ge=1, le=1000
    )
    final_episodes: int = setting(
        10, "The fresh episodes on which the finalists are compared.", ge=1, le=1000
    )
    report_episodes: int = setting(
        30, "The further fresh episodes from which the champion is reported.", ge=2, le=10_000
    )
    label_episodes: int = setting(
        5, "How many of those are classified, for the champion's label.", ge=1, le=1000
    )
    label_every: int = setting(
        10, "The best genome of one generation in so many is labelled too. 0 means none.", ge=0
    )

    @field_validator("algorithm", "fitness")
    @classmethod
    def _known(cls, name: str, info: ValidationInfo) -> str:
        known = list(ALGORITHMS) if info.field_name == "algorithm" else list(FITNESSES)
        if name not in known:
            raise ValueError(f"there is no such {info.field_name}. {suggest(name, known)}")
        return name

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.elites >= self.population:
            raise ValueError(
                f"search.elites = {self.elites} must be below search.population = {self.population}"
            )
        if 0 < self.scaling < 1:
            raise ValueError(f"search.scaling = {self.scaling:g} must be 0, or else 1 or more")
        if self.population * self.episodes > MAX_EPISODES:
            raise ValueError(
                f"search.population × search.episodes must be at most {MAX_EPISODES:,}"
            )
        return self
