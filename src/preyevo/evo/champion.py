"""A lineage's champion: picked on one set of fresh seeds, and reported from another."""

import math
from collections.abc import Generator, Sequence
from statistics import fmean
from typing import Any

from pydantic import BaseModel, ConfigDict

from preyevo.common.stats import estimate
from preyevo.evo import scoring
from preyevo.evo.experiment import Lineage
from preyevo.evo.fitness import FITNESSES
from preyevo.evo.journal import Generation, Journal
from preyevo.evo.scheduler import Work
from preyevo.sim.analysis import Classification, consensus
from preyevo.sim.episode import Score, play
from preyevo.sim.scenario import Scenario

PREDATORS = {"confusable": True, "unconfusable": False}


class Champion(BaseModel):
    """An entry of summary.json. docs/runs.md explains the fields."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    condition: int
    replicate: int
    values: dict[str, Any]
    generations: int
    weights: list[float]
    genes: dict[str, Any]
    picked_fitness: float
    fitness: float
    fitness_interval: tuple[float, float]
    survivors: float
    survivors_interval: tuple[float, float]
    colliding: float
    label: str
    variant: str
    agreement: float
    moving: bool | None
    measures: dict[str, float | None]
    labels: list[str]
    seeds: list[int]
    trials: dict[str, dict[str, list[int]]]
    timeline: list[tuple[int, str]]


def crown(lineage: Lineage, journal: Journal, last: Generation) -> Generator[Work, Any, Champion]:
    """Pick, measure and label the champion of a finished lineage."""
    condition, search = lineage.condition, lineage.condition.search
    ranked = dict.fromkeys(tuple(last.genomes[index]) for index in last.ranking())
    finalists = [each for each in ranked if scoring.decode(condition.genes, each)] or list(ranked)
    finalists = finalists[: search.finalists]
    picking = lineage.seeds(search.final_episodes, "picking")
    fitness, _ = yield from scoring.score(condition, finalists, picking)
    genome = finalists[fitness.index(max(fitness))]
    scenario, genes = condition.genes.scenario(genome), condition.genes.values(genome)

    seeds = lineage.seeds(search.report_episodes, "reporting")
    rivals = {
        (who, predator): prey.changed(predator={"confusable": confusable})
        for who, prey in (("champion", scenario), ("baseline", baseline(condition.genes.base)))
        for predator, confusable in PREDATORS.items()
    }
    played: list[Score] = yield Work(
        play, [(each, seed) for each in rivals.values() for seed in seeds]
    )
    scores = {key: played[k * len(seeds) : (k + 1) * len(seeds)] for k, key in enumerate(rivals)}
    own = scores["champion", "confusable" if scenario.predator.confusable else "unconfusable"]
    trials: dict[str, dict[str, list[int]]] = {}
    for (who, predator), trial in scores.items():
        trials.setdefault(who, {})[predator] = [score.survivors for score in trial]

    labelled = [(scenario, seed) for seed in seeds[: search.label_episodes]]
    past = snapshots(lineage, journal)
    found = yield Work(scoring.label, [*labelled, *past.values()], (condition.thresholds,))
    verdicts: list[Classification] = found[: len(labelled)]
    agreed = consensus(verdicts)
    moves = [verdict.moving for verdict in verdicts if verdict.moving is not None]
    reported = estimate([FITNESSES[search.fitness](score) for score in own])
    survivors = estimate([score.survivors for score in own])
    return Champion(
        condition=condition.number,
        replicate=lineage.replicate,
        values=condition.values,
        generations=last.number,
        weights=[
            x for value in genes.values() for x in (value if type(value) is list else [value])
        ],
        genes=genes,
        picked_fitness=max(fitness),
        fitness=_tidy(reported.mean),
        fitness_interval=(_tidy(reported.low), _tidy(reported.high)),
        survivors=survivors.mean,
        survivors_interval=(_tidy(survivors.low), _tidy(survivors.high)),
        colliding=fmean(score.colliding for score in own),
        label=agreed.label,
        variant=agreed.variant,
        agreement=agreed.agreement,
        moving=2 * sum(moves) > len(moves) if moves else None,
        measures=mean_measures(verdicts),
        labels=[verdict.label for verdict in verdicts],
        seeds=seeds,
        trials=trials,
        timeline=[(g, each.label) for g, each in zip(past, found[len(labelled) :], strict=True)],
    )


def baseline(scenario: Scenario) -> Scenario:
    """Neural prey that ignore each other, or another model as it was before it evolved."""
    return scenario.changed(prey={"weights": []}) if scenario.prey.model == "neural" else scenario


def snapshots(lineage: Lineage, journal: Journal) -> dict[int, tuple[Scenario, int]]:
    """For the generations that are labelled: the best genome, and the first seed that scored it."""
    every, found = lineage.condition.search.label_every, {}
    for generation in journal if every else ():
        if generation.number == 1 or generation.number % every == 0:
            scenario = scoring.decode(lineage.condition.genes, tuple(generation.best))
            if scenario:
                found[generation.number] = scenario, lineage.scoring_seeds(generation.number)[0]
    return found


def mean_measures(verdicts: Sequence[Classification]) -> dict[str, float | None]:
    """Each measure's mean over the episodes in which it is defined."""
    means = {}
    for name in verdicts[0].measures:
        values = [value for each in verdicts if (value := each.measures[name]) is not None]
        means[name] = _tidy(math.fsum(values) / len(values)) if values else None
    return means


def _tidy(value: float) -> float:
    """To 6 digits, as the last bits of numpy's and scipy's functions vary between machines."""
    return float(f"{value:.6g}")
