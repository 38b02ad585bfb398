"""The jobs that workers do for a search."""

from collections.abc import Generator, Sequence
from dataclasses import replace
from functools import lru_cache
from statistics import fmean
from typing import Any

from preyevo.common.errors import InputError
from preyevo.evo.experiment import Condition
from preyevo.evo.fitness import FITNESSES
from preyevo.evo.genes import Genes
from preyevo.evo.scheduler import Work
from preyevo.sim import analysis
from preyevo.sim.episode import play, simulate
from preyevo.sim.scenario import Scenario


def score(
    condition: Condition, genomes: Sequence[Sequence[float]], seeds: Sequence[int]
) -> Generator[Work, Any, tuple[list[float], list[float]]]:
    """Each genome's mean fitness and survivors on shared seeds. Twins are played once."""
    places = {genome: k for k, genome in enumerate(dict.fromkeys(map(tuple, genomes)))}
    jobs = [(genome, seed) for genome in places for seed in seeds]
    results = yield Work(_episode, jobs, (condition.genes, condition.search.fitness))
    starts = [places[tuple(genome)] * len(seeds) for genome in genomes]
    fitness, survivors = (
        [fmean(column[start : start + len(seeds)]) for start in starts]
        for column in zip(*results, strict=True)
    )
    return fitness, survivors


@lru_cache(maxsize=64)
def decode(genes: Genes, genome: tuple[float, ...]) -> Scenario | None:
    """None for a genome whose values do not go together. Such a one scores 0."""
    try:
        return genes.scenario(genome)
    except InputError:
        return None


def _episode(genes: Genes, fitness: str, genome: tuple[float, ...], seed: int) -> tuple[float, int]:
    scenario = decode(genes, genome)
    if scenario is None:
        return 0.0, 0
    result = play(scenario, seed)
    return FITNESSES[fitness](result), result.survivors


def label(
    thresholds: analysis.Thresholds, scenario: Scenario, seed: int
) -> analysis.Classification:
    """An episode's classification, less its windows."""
    return replace(analysis.classify(simulate(scenario, seed), thresholds), windows=())
