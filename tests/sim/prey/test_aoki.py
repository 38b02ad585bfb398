from functools import partial

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from preyevo.common.errors import InputError
from tests.sim.prey import zones
from tests.sim.prey.zones import at, shares

EXACT = {"approach_sd": 0, "parallel_sd": 0}
turns = partial(zones.turns, "aoki-1982")


@pytest.mark.parametrize(
    ("neighbour", "settings", "turn"),
    [
        (at(3, 40, -100), {}, 40),
        (at(1, 40, -100), {}, -100),
        (at(2, 0, -100), {}, -100),
        (at(0.5, 0, -100), {}, -100),
        (at(0.3, 40, -100), {}, -50),  # square to the bearing, whatever the neighbour's heading
        (at(0.3, -120, 5), {}, -30),
        (at(1, 149, 20), {}, 20),
        (at(900, -140, 20), {}, -140),
        (at(1, 40, -100), {"middle_zone": "forward"}, 0),
        (at(1, 40, -100), {"approach_distance": 0.5}, 40),
        (at(30, 40, -100), {"approach_distance": 1000}, -100),
        (at(0.1, 40, -100), {"avoidance_distance": 0}, -100),
    ],
)
def test_the_rule_for_one_neighbour(neighbour, settings, turn):
    assert turns(neighbour, **EXACT, **settings) == approx(turn)


def test_the_four_most_ahead_are_picked_with_halving_weights():
    bearings = {1: -60, 2: 10, 3: 120, 4: 30, 5: -90}
    found = turns(*(at(1, b, heading) for heading, b in bearings.items()), times=3000, **EXACT)
    assert shares(found) == approx({2: 8 / 15, 4: 4 / 15, 1: 2 / 15, 5: 1 / 15}, abs=0.025)


def test_beyond_an_empty_near_field_the_nearer_are_preferred():
    far = at(9, 5, 0), at(6, 80, 0)
    assert shares(turns(*far, times=2000, **EXACT)) == approx({80: 2 / 3, 5: 1 / 3}, abs=0.03)
    assert shares(turns(*far, at(4, -100, 0), times=50, **EXACT)) == {-100: 1}
    assert shares(turns(*far, times=50, sight=7, **EXACT)) == {80: 1}


@pytest.mark.parametrize(("distance", "sd"), [(0.3, 20), (1, 5), (3, 20), (8, 20)])
def test_each_zone_has_its_error(distance, sd):
    found = turns(at(distance, 40, 0), times=1000, approach_sd=20, parallel_sd=5)
    assert found.std() == approx(sd, rel=0.08)


@pytest.mark.parametrize(("update", "headings"), [("together", [30, -20]), ("in-turn", [30, 30])])
def test_a_fish_in_turn_sees_the_move_before_its_own(update, headings):
    pair = [(0, 0, -20), (0, 1, 30)]
    found = zones.headings_after("aoki-1982", pair, update=update, speed_rate=1e3, **EXACT)
    assert found[0] == approx(headings)


def reference(seen):
    near = sorted((each for each in seen if each[0] < 5), key=lambda each: abs(each[1]))
    distance, bearing, heading = near[0] if near else min(seen)
    if distance < 0.5:
        return zones.smaller_right_angle(bearing)
    return bearing if distance > 2 else heading


@given(st.integers(0, 999), st.integers(2, 40), st.sampled_from([2, 8, 40]), st.booleans())
def test_the_kernel_matches_plain_code(seed, count, side, torus):
    fish = zones.random_scene(seed, count, side)
    world = {"arena": "torus", "size": side, "start": 1} if torus else {}
    views = [zones.in_view(fish, i, side * torus) for i in range(count)]
    assume(all(views))
    found = zones.headings_after("aoki-1982", fish, world=world, rank_factor=0, **EXACT)[0]
    expected = fish[:, 2] + np.array([reference(seen) for seen in views])
    assert zones.wrapped(found - expected) == approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"avoidance_distance": 3}, "avoidance_distance = 3 is above prey.approach_distance"),
        ({"near_field": 0.1}, "avoidance_distance = 0.5 is above prey.near_field"),
        ({"sight": 4}, "near_field = 5 is above prey.sight"),
    ],
)
def test_zones_out_of_order_are_refused(settings, named):
    with pytest.raises(InputError, match=named):
        zones.scenario("aoki-1982", **settings)
