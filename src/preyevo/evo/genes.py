"""From a genome, whose genes run from -1 to 1, to the prey's settings."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import ValidationError

from preyevo.common.errors import InputError, suggest
from preyevo.sim.prey import Prey
from preyevo.sim.prey.neural import Neural
from preyevo.sim.scenario import Scenario

PREDATOR_BOUND = 2.0  # of a coevolving predator's weights


class Gene(NamedTuple):
    """A setting that evolves. `length` is that of a list, and None for one number."""

    key: str
    low: float
    high: float
    length: int | None
    whole: bool

    def value(self, genes: Sequence[float]) -> Any:
        middle, half = (self.high + self.low) / 2, (self.high - self.low) / 2
        values = [min(self.high, max(self.low, middle + half * gene)) for gene in genes]
        values = [round(value) if self.whole else value for value in values]
        return values[0] if self.length is None else values


@dataclass(frozen=True)
class Genes:
    """A scenario, and the settings in it that evolve."""

    base: Scenario
    genes: tuple[Gene, ...]

    @classmethod
    def parse(cls, scenario: Scenario, bounds: Mapping[str, tuple[float, float]]) -> Self:
        """Check `search.genes`. None given means the model's own."""
        if isinstance(scenario.prey, Neural) and scenario.prey.genomes:
            raise InputError("prey.genomes fixes the weights that are to evolve. Leave it out.")
        bounds = bounds or scenario.prey.usual_genes()
        if not bounds:
            raise InputError(
                f"the model '{scenario.prey.model}' has no genes of its own. "
                "List some, as in search.genes = {speed = [0.1, 0.5]}."
            )
        found = cls(scenario, tuple(_gene(scenario, key, *bounds[key]) for key in sorted(bounds)))
        draws = random.Random(0)
        for _ in range(200):
            try:
                found.scenario([draws.uniform(-1, 1) for _ in range(found.length)])
                return found
            except InputError as error:
                reason = error
        raise InputError(f"hardly any genome within search.genes is allowed: {reason}")

    @property
    def length(self) -> int:
        return sum(gene.length or 1 for gene in self.genes)

    def bounds(self) -> dict[str, tuple[float, float]]:
        return {gene.key: (gene.low, gene.high) for gene in self.genes}

    def values(self, genome: Sequence[float]) -> dict[str, Any]:
        """The settings that a genome stands for."""
        values, start = {}, 0
        for gene in self.genes:
            end = start + (gene.length or 1)
            values[gene.key], start = gene.value(genome[start:end]), end
        return values

    def scenario(self, *team: Sequence[float], predator: Sequence[float] | None = None) -> Scenario:
        """Clones of one genome, or a mixed group of several; against a predator's genome, if given.

        Raises `InputError` if the values do not go together, as with zones out of order.
        """
        prey = self.base.prey
        if len(team) == 1:
            changes = {"prey": self.values(*team)}
        else:
            assert isinstance(prey, Neural)
            changes = {"prey": prey.mixing([prey.genome(self.values(each)) for each in team])}
        if predator:
            changes["predator"] = {"weights": [PREDATOR_BOUND * gene for gene in predator]}
        return self.base.changed(**changes)


def _gene(scenario: Scenario, key: str, low: float, high: float) -> Gene:
    fields, name = type(scenario.prey).model_fields, f"search.genes.{key}"
    if key not in fields:
        raise InputError(f"{name} is no setting of the prey. {suggest(key, fields)}")
    present = scenario.prey.gene_values(key)
    items = present if isinstance(present, tuple) else (present,)
    if not items or any(type(item) not in (int, float) for item in items):
        raise InputError(f"{name}: only a number or a list of numbers can evolve. Remove it.")
    if not low < high:
        raise InputError(f"{name} = [{low:g}, {high:g}] must give the lower bound first.")
    length = len(items) if isinstance(present, tuple) else None
    gene = Gene(key, low, high, length, type(items[0]) is int)
    if rule := broken_rule(scenario.prey, key, gene.value([-1]), gene.value([1])):
        raise InputError(f"{name} = [{low:g}, {high:g}] is too wide: for prey.{key}, {rule}.")
    return gene


def broken_rule(prey: Prey, key: str, *ends: Any) -> str:
    """Why a setting, or its items, can never reach one of some bounds. Empty if it can."""
    present = prey.gene_values(key)
    for end in np.ravel(ends).tolist():
        value = (end,) * len(present) if isinstance(present, tuple) else end
        try:
            type(prey).model_validate({**dict(prey), key: value})
        except ValidationError as error:
            problem = error.errors()[0]
            if problem["type"].startswith(("greater_than", "less_than")):
                return problem["msg"].replace("Input should", "it must")
    return ""
