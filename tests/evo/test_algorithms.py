import random
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from preyevo.evo.algorithms import ALGORITHMS, propose
from preyevo.evo.algorithms.ga import scaled
from preyevo.evo.journal import Generation
from preyevo.evo.search import Search

VARIANTS = [
    *({"algorithm": name} for name in ALGORITHMS),
    {"selection": "tournament"},
    {"selection": "universal", "scaling": 2.0},
    {"scaling": 1.2, "crossover": "one-point"},
    {"crossover": "two-point", "elites": 0},
    {"crossover": "blend", "mutation": "polynomial"},
]


def climb(search, fitness, length=5, generations=40):
    last = None
    for number in range(1, generations + 1):
        genomes = propose(search, length, last, seed=number)
        assert np.shape(genomes) == (search.population, length)
        assert np.abs(genomes).max() <= 1
        last = Generation(number, genomes, [fitness(each) for each in genomes], [])
    return last


@pytest.mark.parametrize("settings", VARIANTS, ids=str)
def test_it_climbs_a_hill_and_repeats_from_its_seeds(settings):
    def hill(genome):
        return float(np.exp(-2 * np.sum((np.array(genome) - 0.5) ** 2)))

    search = Search.parse(settings)
    state = random.getstate()
    last = climb(search, hill)
    assert random.getstate() == state
    assert np.mean(last.fitness) > 0.5 > 5 * np.mean(climb(search, hill, generations=1).fitness)
    assert climb(search, hill) == last


@pytest.mark.parametrize("settings", VARIANTS, ids=str)
@pytest.mark.parametrize(("length", "population"), [(1, 2), (9, 31)])
def test_a_generation_whose_fitnesses_are_all_zero(settings, length, population):
    search = Search.parse(settings | {"population": population})
    assert len(climb(search, lambda _: 0.0, length, generations=3).genomes) == population


def test_roulette_draws_in_proportion_and_the_elite_passes_unchanged():
    search = Search(population=4001, crossover_rate=0, mutation_rate=0)
    last = Generation(1, [[0.1], [0.2], [0.3]], [0.2, 0.6, 0.0], [])
    elite, *children = propose(search, 1, last, seed=1)
    shares = Counter(child[0] for child in children)
    assert elite == [0.2]
    assert shares[0.2] / 4000 == pytest.approx(0.75, abs=0.03)
    assert shares[0.3] == 0


def test_mutation_has_its_rate_and_size():
    search = Search(population=2000, elites=0)
    genes = np.ravel(propose(search, 9, Generation(1, [[0.0] * 9], [1.0], []), seed=1))
    assert (genes != 0).mean() == pytest.approx(0.1, abs=0.01)
    assert genes[genes != 0].std() == pytest.approx(0.3, abs=0.02)


@given(st.lists(st.integers(0, 100).map(lambda x: x / 100), min_size=2), st.floats(1, 3))
def test_linear_scaling_keeps_the_mean_and_stays_positive(fitness, multiple):
    chances = scaled(fitness, multiple)
    assert np.mean(chances) == pytest.approx(np.mean(fitness))
    assert min(chances) >= 0
    if len(set(fitness)) > 1 and min(chances) > 1e-9:
        assert max(chances) == pytest.approx(multiple * np.mean(fitness))
