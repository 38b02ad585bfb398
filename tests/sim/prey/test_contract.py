"""What holds for every registered prey model."""

import numpy as np
import pytest

from preyevo.common.errors import InputError
from preyevo.evo.genes import Genes
from preyevo.sim import Scenario, play, simulate
from preyevo.sim.episode import Episode
from preyevo.sim.prey import MODELS

pytestmark = pytest.mark.parametrize("model", list(MODELS))


def brief(model, **tables):
    scenario = Scenario.parse({"prey": {"model": model, "count": 12}})
    return scenario.changed(world={"duration": 40 * scenario.world.dt}).changed(**tables)


def test_its_settings_are_described_and_read_back(model):
    scenario = Scenario.parse({"prey": {"model": model}})
    assert Scenario.parse(scenario.to_dict()) == scenario
    assert all(row.meaning for row in MODELS[model].describe())
    assert MODELS[model].__doc__


def test_a_seed_gives_one_episode_and_another_seed_another(model):
    first, again, other = (simulate(brief(model), seed).position for seed in (1, 1, 2))
    assert np.array_equal(first, again, equal_nan=True)
    assert not np.array_equal(first, other, equal_nan=True)


@pytest.mark.parametrize("arena", ["torus", "plane", "tank"])
def test_it_meets_predators_in_every_arena(model, arena):
    hunters = {"count": 2, "confusable": False, "kill_distance": 1e3, "range": 1e3}
    try:
        scenario = brief(model, world={"arena": arena}, predator=hunters)
    except InputError as error:
        assert "world.arena" in str(error)
        return
    track = simulate(scenario, 1)
    kills = track.hunt.kills
    assert len(set(kills["prey"])) == len(kills) == 12 - play(scenario, 1).survivors > 0
    assert track.present[-1].sum() >= 12 - len(kills)
    places = track.position[track.present]
    assert arena == "plane" or 0 <= places.min() <= places.max() <= scenario.world.size


@pytest.mark.parametrize("count", [1, 2])
def test_one_fish_or_two_on_a_point_give_no_nan(model, count):
    episode = Episode(brief(model, prey={"count": count}, predator={"count": 0}), 1)
    episode.school[:3, 1] = episode.school[:3, 0]
    episode.advance(40)
    assert np.isfinite(episode.school[:, :count]).all()


def test_its_genes_can_evolve(model):
    genes = Genes.parse(brief(model), {})
    low, high = (simulate(genes.scenario([gene] * genes.length), 1) for gene in (-0.5, 0.5))
    assert not np.array_equal(low.position, high.position, equal_nan=True)
