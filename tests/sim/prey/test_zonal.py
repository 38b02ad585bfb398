from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from preyevo.common.errors import InputError
from preyevo.sim.episode import Episode, simulate
from preyevo.sim.prey.zonal import PRESETS
from preyevo.sim.scenario import Scenario
from preyevo.sim.school import HEADING, PITCH, SPEED
from tests.sim.prey import zones
from tests.sim.prey.zones import at

QUIET = {"velocity_noise": 0, "position_noise": 0, "start_velocity_sd": 0}
EQUAL = {f"{zone}_weight": 1 for zone in ("repulsion", "orientation", "attraction")}
BLIND = dict.fromkeys(EQUAL, 0)
scenario = partial(zones.scenario, "zonal")
turns = partial(zones.turns, "zonal", world={"arena": "plane"}, **QUIET, **EQUAL)
each_dimension = pytest.mark.parametrize("dimensions", [2, 3])


@pytest.mark.parametrize(
    ("neighbours", "turn"),
    [
        ([], 0),
        ([at(0.1, 90, 0)], -45),
        ([at(1, 180, 60)], 30),
        ([at(3, 90, -60)], 45),
        ([at(5.1, 90, 60)], 0),
        ([at(3, 90, 0), at(4, 90, 0)], 45),  # a zone's pull does not grow with its crowd
        ([at(3, 90, 0), at(3, -90, 0)], 0),
        ([at(0.1, 0, 90)], 0),  # repulsion cancels the fish's own direction
        ([(0, 0, 90)], 0),
        ([at(0.1, 0, 0), at(1, 0, 90), at(3, 0, 0)], 45),
    ],
)
def test_the_rules(neighbours, turn):
    assert turns(*neighbours) == approx(turn, abs=1e-9)


def directions(school):
    heading, pitch = school[HEADING], school[PITCH]
    return np.array([np.cos(heading), np.sin(heading), np.tan(pitch)]).T * np.cos(pitch)[:, None]


def unit(vector):
    return vector / (np.linalg.norm(vector) or 1)


def reference(position, direction, prey, period):
    for i, own in enumerate(direction):
        gap, theirs = np.delete(position - position[i], i, 0), np.delete(direction, i, 0)
        if period:
            gap -= period * np.round(gap / period)
        radii = prey.repulsion_radius, prey.orientation_radius, prey.attraction_radius
        near, middle, far = (np.linalg.norm(gap, axis=1) < radius for radius in radii)
        if not prey.nested:
            middle, far = middle & ~near, far & ~middle
        yield unit(
            prey.self_weight * own
            + prey.repulsion_weight * unit(-gap[near].sum(axis=0))
            + prey.orientation_weight * unit(theirs[middle].sum(axis=0))
            + prey.attraction_weight * unit(gap[far].sum(axis=0))
        )


@given(st.integers(0, 999), st.integers(1, 40), st.integers(2, 3), st.booleans(), st.booleans())
def test_the_kernel_matches_plain_code(seed, count, dimensions, torus, nested):
    world = {"arena": "torus" if torus else "plane", "size": 5, "start": 5}
    prey = {"repulsion_radius": 1, "attraction_radius": 3, "self_weight": 0.7, "nested": nested}
    quiet = QUIET | {"start_velocity_sd": 0.05}
    settings = scenario(world, count=count, dimensions=dimensions, **prey, **quiet)
    episode = Episode(settings, seed)
    school = episode.school[:, :count]
    position, speed = school[:3].T.copy(), school[SPEED].copy()
    expected = np.array(list(reference(position, directions(school), settings.prey, 5 * torus)))
    episode.advance(1)
    assert directions(school) == approx(expected, abs=1e-9)
    position += 0.2 * speed[:, None] * expected
    assert approx(position % 5 if torus else position, abs=1e-9) == school[:3].T


def lone_fish(dimensions, steps, **prey):
    """Positions and headings of fish that take no notice of each other."""
    world = {"arena": "plane", "duration": 0.2 * steps}
    track = simulate(scenario(world, count=1000, dimensions=dimensions, **BLIND, **QUIET | prey), 1)
    return track.position, track.heading


@each_dimension
def test_velocity_noise_adds_up(dimensions):
    position, heading = lone_fish(dimensions, 5, velocity_noise=0.01, velocity_drift=0.004)
    velocity = np.diff(position, axis=0) / 0.2
    change = velocity[4] - velocity[0]
    assert change.mean(axis=0) == approx(4 * 0.004, abs=0.002)
    assert change.std(axis=0) == approx(2 * 0.01, rel=0.08)
    assert np.linalg.norm(velocity, axis=2, keepdims=True) * heading[1:] == approx(velocity)


@each_dimension
def test_position_noise_leaves_the_velocity_alone(dimensions):
    position, heading = lone_fish(dimensions, 4, position_noise=0.01, position_drift=-0.004)
    astray = position[4] - position[0] - 4 * 0.2 * 0.3 * heading[0]
    assert heading[4] == approx(heading[0])
    assert astray.mean(axis=0) == approx(4 * -0.004, abs=0.002)
    assert astray.std(axis=0) == approx(2 * 0.01, rel=0.08)


def test_noise_need_not_turn_a_fish():
    position, heading = lone_fish(3, 2, velocity_noise=0.05, noise_turns=False)
    assert heading[2] == approx(heading[0])
    assert np.abs(np.cross(position[1] - position[0], heading[0])).mean() > 0.003


@each_dimension
def test_the_start_is_normal(dimensions):
    position, _ = lone_fish(dimensions, 1, start_velocity_sd=0.02)
    scores = (position[0] - 16) / (2.5 / 12**0.5)
    assert (scores.std(), (np.abs(scores) > 2).mean()) == approx((1, 0.0455), abs=0.03)
    speed = np.linalg.norm(position[1] - position[0], axis=1) / 0.2
    assert (speed.mean(), speed.std()) == approx((0.3, 0.02), abs=0.003)


def test_a_speed_past_the_limit_falls_to_the_mean():
    episode = Episode(scenario(count=3, **QUIET), 1)
    episode.school[SPEED, :3] = 0.1, 0.59, 0.61
    episode.advance(1)
    assert episode.school[SPEED, :3] == approx([0.1, 0.59, 0.3])


@each_dimension
def test_still_fish_on_one_point_give_no_nan(dimensions):
    prey = {"mean_speed": 0, "self_weight": 0, **QUIET}
    track = simulate(scenario({"start": 0, "duration": 1}, dimensions=dimensions, **prey), 1)
    assert (track.position == 16).all()
    assert np.linalg.norm(track.heading, axis=2) == approx(1)


@each_dimension
@pytest.mark.parametrize("arena", ["torus", "tank"])
def test_hunted_fish_stay_in_the_arena(dimensions, arena):
    world = {"arena": arena, "size": 2.5, "duration": 60}
    track = simulate(scenario(world, {"count": 1}, count=30, dimensions=dimensions), 1)
    assert 0 <= np.nanmin(track.position) < np.nanmax(track.position) <= 2.5
    assert 30 > track.present[-1].sum() >= 30 - len(track.hunt.kills)


def test_a_preset_fills_in_what_is_not_set():
    assert scenario(preset="school") == scenario()
    mill = scenario(preset="mill")
    assert mill == scenario(**PRESETS["mill"]) == scenario().changed(prey={"preset": "mill"})
    assert Scenario.parse(mill.to_dict()) == mill
    prey = scenario(preset="mill", orientation_weight=0.9).prey
    assert (prey.orientation_radius, prey.orientation_weight) == (0.25, 0.9)


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"repulsion_radius": 3}, "repulsion_radius = 3 is above prey.orientation_radius"),
        ({"attraction_radius": 1}, "orientation_radius = 2 is above prey.attraction_radius"),
        ({"mean_speed": 1}, "mean_speed = 1 is above prey.max_speed"),
        ({"dimensions": 4}, "prey.dimensions"),
        ({"preset": "ring"}, "prey.preset.*mill"),
        ({"preset": ["mill"]}, "prey.preset"),
        ({"preset": "mill", **PRESETS["school"]}, "prey.preset = mill would do nothing"),
    ],
)
def test_impossible_settings_are_refused(settings, named):
    with pytest.raises(InputError, match=named):
        scenario(**settings)
