import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from preyevo.common.errors import InputError
from preyevo.sim import Scenario
from preyevo.sim.episode import Episode
from preyevo.sim.school import HEADING, X, Y
from tests.sim import plain

SEEDS = st.integers(0, 2**32)
# Headings are held to 2π / 2¹⁶, and the network's slope is about 1 a radian for each area.
TOLERANCE = 1e-3
FIELDS = [
    {},
    {"sectors": 2},
    {"sectors": 8},
    {"sectors": 14, "blind_angle": 0.0},
    {"sectors": 6, "blind_angle": 0.0},
    {"sectors": 4, "blind_angle": 200.0},
    {"rings": [1.5], "heading_rings": []},
    {"rings": [1.5], "heading_rings": [1]},
    {"rings": [0.2, 0.5, 0.9, 1.4, 3.0], "heading_rings": [1, 3, 4]},
    {"rings": [0.2, 0.5, 0.9, 1.4, 3.0], "heading_rings": []},
    {"rings": [0.3, 1.0, 20.0]},  # further than half the torus
]


def scene(seed, count, field=None, *, arena="torus", extent=2.5, centre=16.0):
    """Random prey with weights small enough that few turns are clipped."""
    rng = np.random.default_rng(seed)
    prey = {"count": count, "max_turn": 180.0, **(field or {})}
    scenario = Scenario.parse({"prey": prey, "predator": {"count": 0}, "world": {"arena": arena}})
    weights = rng.uniform(-1, 1, len(scenario.prey.gene_values("weights"))) / math.sqrt(count)
    position = centre + extent * rng.uniform(-0.5, 0.5, (count, 2))
    heading = rng.uniform(-math.pi, math.pi, count)
    position = position % 32 if arena == "torus" else position
    return scenario.changed(prey={"weights": weights.tolist()}), position, heading


def step(scenario, position, heading):
    """The turns and new positions that the kernel gives."""
    episode, n = Episode(scenario, 0), len(heading)
    episode.school[X : Y + 1, :n], episode.school[HEADING, :n] = position.T, heading
    episode.advance(1)
    return plain.wrap(episode.school[HEADING, :n] - heading, math.tau), episode.school[:2, :n].T


def compare(scenario, position, heading, *, most=25):
    turns, _ = step(scenario, position, heading)
    chosen = np.random.default_rng(0).permutation(len(heading))[:most]
    oracle = [plain.prey_turn(i, position, heading, scenario.prey, scenario.world) for i in chosen]
    expected, doubtful = map(np.array, zip(*oracle, strict=True))
    assert (
        np.abs(plain.wrap(turns[chosen] - expected, math.tau))[~doubtful].max(initial=0) < TOLERANCE
    )
    return (~doubtful).mean()


@given(SEEDS, st.integers(1, 300), st.sampled_from([0.5, 2.5, 12.0, 32.0]))
def test_the_tuned_step_equals_the_plain_one(seed, count, extent):
    compare(*scene(seed, count, extent=extent))


@pytest.mark.parametrize("count", [*range(1, 36), 60, 61, 62, 100, 255, 256, 257])
def test_every_prey_of_groups_around_the_sizes_of_lanes_and_batches(count):
    assert compare(*scene(count, count), most=count) > 0.75


@pytest.mark.parametrize("field", FIELDS, ids=str)
@pytest.mark.parametrize("count", [40, 300])
def test_other_fields(field, count):
    assert compare(*scene(1, count, field, extent=5.0)) > 0.5


@pytest.mark.parametrize("arena", ["torus", "plane", "tank"])
@pytest.mark.parametrize(("count", "extent"), [(50, 9), (700, 1.5), (700, 31), (10_000, 31)])
def test_large_groups_in_each_arena(arena, count, extent):
    centre = {"torus": 0.0, "plane": -500.0, "tank": 16.0}[arena]
    scenario, *state = scene(2, count, arena=arena, extent=extent, centre=centre)
    assert compare(scenario, *state, most=60) > 0.4


@pytest.mark.parametrize("count", [256, 1000])
@pytest.mark.parametrize(("distance", "weight"), [(0.2, 0), (0.6, 3), (3.0, 6)])
def test_a_crowd_in_one_area_does_not_overflow(count, distance, weight):
    weights = np.zeros(9)
    weights[weight] = 0.1 if weight == 3 else 0.3 / (count - 1)
    scenario = Scenario.parse({"prey": {"count": count, "weights": weights.tolist()}})
    position = np.tile([16 + distance * math.cos(0.4), 16 + distance * math.sin(0.4)], (count, 1))
    heading = np.full(count, 3.0)
    position[0], heading[0] = 16, 0
    turns, _ = step(scenario.changed(predator={"count": 0}), position, heading)
    assert turns[0] == pytest.approx(math.tau * (1 / (1 + math.exp(-0.3 / 1.5)) - 0.5), abs=1e-4)


@given(SEEDS, st.integers(2, 120), st.sampled_from(FIELDS[:3]))
@settings(max_examples=20)
def test_a_mirrored_scene_gives_the_mirrored_turn(seed, count, field):
    scenario, position, heading = scene(seed, count, field)
    turns, _ = step(scenario, position, heading)
    mirrored, _ = step(scenario, position * [1, -1] + [0, 32], -heading)
    for i in np.flatnonzero(np.abs(plain.wrap(turns + mirrored, math.tau)) > 1e-5):
        assert plain.prey_turn(i, position, heading, scenario.prey, scenario.world)[1]


@given(SEEDS, st.sampled_from([2, 37, 100, 400]), st.integers(-40, 40), st.integers(-40, 40))
def test_shifting_a_scene_across_the_seam_changes_nothing(seed, count, east, north):
    scenario, position, heading = scene(seed, count)
    position = np.round(position * 2**20) / 2**20  # so that the shift itself is exact
    shift = 16 + np.array([east, north]) / 32
    turns, moved = step(scenario, position, heading)
    shifted_turns, shifted = step(scenario, (position + shift) % 32, heading)
    assert np.array_equal(turns, shifted_turns)
    assert np.abs(plain.wrap(shifted - shift - moved, 32)).max() < 1e-12


def test_prey_turn_no_more_than_the_limit_and_then_swim_one_stride():
    scenario, position, heading = scene(3, 100)
    scenario = scenario.changed(prey={"weights": [1.0] * 9, "max_turn": 40.0})
    turns, moved = step(scenario, position, heading)
    assert np.abs(turns).max() == pytest.approx(math.radians(40))
    direction = np.column_stack([np.cos(heading + turns), np.sin(heading + turns)])
    assert moved - position == pytest.approx(0.06 * direction, abs=1e-7)


@pytest.mark.parametrize(
    ("prey", "message"),
    [
        ({"weights": [1, 2]}, "has 2 numbers.*need 9"),
        ({"weights": [math.nan] * 9}, "prey.weights.*finite"),
        ({"sectors": 5}, "must be even"),
        ({"rings": [1.0, 0.5, 5.0]}, "must grow"),
        ({"heading_rings": [4]}, "from 1 to 3"),
        ({"count": 10_001}, "prey.count.*10000"),
        ({"sped": 1}, "Did you mean 'prey.speed'"),
    ],
)
def test_bad_settings_are_refused_by_name(prey, message):
    with pytest.raises(InputError, match=message):
        Scenario.parse({"prey": prey})
