"""The prey's extensions, against a network that is written out unit by unit."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from preyevo.common.errors import InputError
from preyevo.common.stats import difference
from preyevo.sim import Scenario, play, simulate
from preyevo.sim.episode import Episode, played
from preyevo.sim.school import HEADING
from tests.sim import plain
from tests.specimens import SPECIMENS

SEEDS = st.integers(0, 2**32)
EVERYTHING = {"threat_rings": [1.0, 3.0], "hidden": [8, 4], "speed_range": [0.1, 0.5]}
FEATURES = [
    {},
    {"threat_rings": [2.0]},
    {"hidden": [8]},
    {"speed_range": [0.0, 0.6]},
    EVERYTHING,
    EVERYTHING | {"sectors": 8, "blind_angle": 0.0, "hidden": [64, 2, 6]},
    EVERYTHING | {"sectors": 2, "rings": [0.2, 0.5, 0.9, 1.4, 3.0], "heading_rings": [1, 3, 4]},
]


def scene(seed, count, features, extent=4.0):
    """A mixed group around the torus's corner, and the places of three predators."""
    rng = np.random.default_rng(seed)
    prey = {"count": count, "max_turn": 180.0, **features}
    scenario = Scenario.parse({"prey": prey, "predator": {"count": 3, "kill_distance": 0.0}})
    sizes = scenario.prey.sizes()
    genomes = rng.uniform(-0.5, 0.5, (min(count, 7), sum(sizes.values())))
    genomes[:, : sizes["weights"]] /= math.sqrt(count)
    position, threats = (extent * rng.uniform(-0.5, 0.5, (n, 2)) % 32 for n in (count, 3))
    heading = rng.uniform(-math.pi, math.pi, count)
    return scenario.changed(prey={"genomes": genomes.tolist()}), position, heading, threats


def step(scenario, position, heading, threats):
    """The turns and speeds that the kernel gives."""
    episode, n = Episode(scenario, 0), len(heading)
    episode.school[:2, :n], episode.school[HEADING, :n] = position.T, heading
    episode.hunters[:2, : len(threats)] = threats.T
    episode.advance(1)
    strides = np.linalg.norm(plain.wrap(episode.school[:2, :n].T - position, 32), axis=1)
    return plain.wrap(episode.school[HEADING, :n] - heading, math.tau), strides / 0.2


def compare(scenario, *state):
    found, sure = np.transpose(step(scenario, *state)), 0
    for i in np.random.default_rng(0).permutation(len(found))[:20]:
        *expected, doubtful = plain.network(i, *state, scenario.prey, scenario.world)
        if not doubtful:
            assert np.abs(plain.wrap(found[i] - expected, math.tau)).max() < 2e-3
            sure += 1
    return sure


@pytest.mark.parametrize("features", FEATURES, ids=str)
@pytest.mark.parametrize(("count", "extent"), [(23, 3.0), (100, 4.0), (700, 31.0)])
def test_each_feature_equals_the_plain_network(features, count, extent):
    assert compare(*scene(count, count, features, extent)) > 10


@given(SEEDS, st.integers(1, 300), st.sampled_from([0.5, 4.0, 12.0]))
def test_any_group_equals_the_plain_network(seed, count, extent):
    compare(*scene(seed, count, EVERYTHING, extent))


@given(SEEDS, st.integers(2, 60), st.sampled_from(FEATURES))
def test_a_mirrored_scene_gives_the_mirrored_turn_and_the_same_speed(seed, count, features):
    scenario, position, heading, threats = scene(seed, count, features)
    turns, speeds = step(scenario, position, heading, threats)
    flipped = step(scenario, position * [1, -1] % 32, -heading, threats * [1, -1] % 32)
    apart = np.abs(plain.wrap(turns + flipped[0], math.tau)) + np.abs(speeds - flipped[1])
    for i in np.flatnonzero(apart > 1e-4):
        assert plain.network(i, position, heading, threats, scenario.prey, scenario.world)[2]


def test_clones_by_their_parts_equal_a_group_of_one_genome():
    scenario, *state = scene(1, 30, EVERYTHING)
    one = scenario.changed(prey={"genomes": scenario.prey.genomes[:1]})
    parts = {key: one.prey.gene_values(key) for key in one.prey.sizes()}
    clones = scenario.changed(prey=parts | {"genomes": []})
    assert np.array_equal(step(one, *state), step(clones, *state))


def test_the_papers_prey_survive_alike_in_both_kernels():
    weights, world = SPECIMENS["mill"].weights, {"duration": 100.0}
    counts = [
        [play(Scenario.parse({"prey": prey, "world": world}), k).survivors for k in range(40)]
        for prey in ({"weights": weights}, {"genomes": [weights]}, {})
    ]
    assert difference(*counts[:2]).low < 0 < difference(*counts[:2]).high
    assert difference(*counts[1:]).low > 0


def test_noise_has_its_size_and_is_independent():
    prey = {"count": 2000, "rings": [1e-6, 2e-6, 3e-6], "sensor_noise": 0.01, "max_turn": 180.0}
    tables = {"prey": prey | {"weights": [1.0] * 9}, "predator": {"count": 0}}
    episode = Episode(Scenario.parse(tables), 1)
    headings = [episode.school[HEADING, :2000].copy()]
    for _ in range(20):
        episode.advance(1)
        headings.append(episode.school[HEADING, :2000].copy())
    turns = plain.wrap(np.diff(headings, axis=0), math.tau)
    sums = 3 * np.arctanh(turns / math.pi) / (0.01 * math.sqrt(18))  # of 18 areas
    assert stats.kstest(sums.ravel(), "norm").pvalue > 0.001
    assert sums.std() == pytest.approx(1, abs=0.015)
    assert abs((sums[1:] * sums[:-1]).mean()) < 0.02
    assert abs((sums[:, 1:] * sums[:, :-1]).mean()) < 0.02


def test_each_prey_keeps_its_genome_and_its_own_score_through_the_kills():
    biases = np.linspace(-1, 1, 30)
    genomes = [[0.0] * 18 + [bias] for bias in biases]
    tables = {
        "prey": {"count": 30, "speed_range": [0.1, 0.5], "genomes": genomes},
        "world": {"duration": 40.0, "size": 6.0, "collision_distance": 0.7},
    }
    episode, track = played(Scenario.parse(tables), 1), simulate(Scenario.parse(tables), 1)
    scores, whole, kills = episode.scores(), episode.score(), track.hunt.kills
    assert 3 < len(kills) < 27
    deaths = np.full(30, 40.0)
    deaths[kills["prey"]] = kills["time"]
    efforts = ((0.3 + 0.2 * np.tanh(biases)) / 0.5) ** 3
    assert [each.survival_time for each in scores] == pytest.approx(deaths / 40)
    assert [each.survivors for each in scores] == [i not in kills["prey"] for i in range(30)]
    assert [each.effort for each in scores] == pytest.approx(efforts, rel=1e-5)
    assert whole.effort == pytest.approx(np.average(efforts, weights=deaths), rel=1e-5)
    last = np.where([[each.survivors] for each in scores], track.position[-1], np.nan)
    gaps = np.linalg.norm(plain.wrap(last[:, None] - last, 6), axis=2) + np.eye(30)
    assert [each.colliding for each in scores] == (gaps < 0.7).any(axis=1).tolist()
    assert 0 < whole.colliding == sum(each.colliding for each in scores) < whole.survivors


@pytest.mark.parametrize(
    ("prey", "message"),
    [
        ({"threat_weights": [1.0] * 3}, "no effect without prey.threat_rings"),
        ({"threat_rings": [2.0], "threat_weights": [1.0]}, "has 1 numbers.*need 3"),
        ({"threat_rings": [2.0, 1.0]}, "must grow"),
        ({"hidden": [7]}, "mirror twin"),
        ({"hidden": [8], "hidden_weights": [1.0]}, "need 80"),
        ({"hidden": [64] * 4, "count": 10_000}, "Lower prey.count or prey.hidden"),
        ({"speed_range": [0.5, 0.1]}, "the lower first"),
        ({"speed_range": [0.5]}, "two speeds"),
        ({"genomes": [[0.0] * 9, [0.0] * 8]}, "one of 8 numbers, but each needs 9"),
        ({"genomes": [[True] * 9]}, "true and false"),
        ({"genomes": [[0.0] * 9], "weights": [0.0] * 9}, "both give weights"),
        ({"genomes": [[0.0] * 9] * 3, "count": 2}, "leave some out"),
    ],
)
def test_bad_settings_are_refused_with_the_reason(prey, message):
    with pytest.raises(InputError, match=message):
        Scenario.parse({"prey": prey})
