from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from preyevo.common.errors import InputError
from tests.sim.prey import zones
from tests.sim.prey.zones import at, shares

MODEL = "huth-wissel-1992"
turns = partial(zones.turns, MODEL, turn_sd=0)


@pytest.mark.parametrize(
    ("neighbour", "turn"),
    [
        (at(0.3, 40, -100), -10),  # square to the neighbour's heading, whatever its bearing
        (at(0.3, -120, 20), -70),
        (at(0.5, 0, -100), -100),
        (at(1, 149, 20), 20),
        (at(2, 0, -100), 0),
        (at(4.9, 40, -100), 40),
    ],
)
def test_the_rule_for_one_neighbour(neighbour, turn):
    assert turns(neighbour) == approx(turn)


def test_nothing_is_seen_from_r3_on():
    assert turns(at(5, 0, 0), times=300).std() > 90
    assert turns(at(5.1, 0, 0), at(1, 90, 25)) == approx(25)


def test_figure_4():
    pair = at(1.5, -20, -40), at(1.5, 60, 50)
    assert turns(*pair) == approx(5)
    found = turns(*pair, mixing="decision", times=2000)
    assert shares(found) == approx({-40: 2 / 3, 50: 1 / 3}, abs=0.03)
    assert turns(*pair, turn_sd=15, times=1000).std() == approx(15, rel=0.08)


def test_the_average_is_arithmetic():
    assert turns(at(1, 30, 170), at(1, -30, -160)) == approx(5)


@pytest.mark.parametrize(("priority", "turn"), [("front", 1), ("side", 2), ("distance", 3)])
def test_each_priority_prefers_its_neighbour(priority, turn):
    three = at(1.5, 10, 1), at(1.8, -100, 2), at(0.7, 60, 3)
    assert turns(*three, priority=priority, neighbours=1) == approx(turn)


def test_the_cap_holds_for_errors_and_for_searching():
    assert turns(at(3, -120, 0), max_turn=45) == approx(-45)
    assert turns(at(3, 30, 0), max_turn=45) == approx(30)
    assert turns(at(3, 40, 0), max_turn=45, turn_sd=15, times=200).max() == approx(45)
    assert np.abs(turns(max_turn=45, times=200)).max() == approx(45)


PRIORITIES = {
    "front": lambda each: abs(each[1]),
    "side": lambda each: abs(abs(each[1]) - 90),
    "distance": lambda each: each[0],
}


def reference(seen, priority, neighbours):
    heeded = sorted(seen, key=PRIORITIES[priority])[:neighbours]
    return np.mean(
        [
            zones.smaller_right_angle(heading) if d < 0.5 else heading if d < 2 else bearing
            for d, bearing, heading in heeded
        ]
    )


@given(
    st.integers(0, 999),
    st.integers(5, 40),
    st.sampled_from([2, 8]),
    st.booleans(),
    st.sampled_from(list(PRIORITIES)),
    st.sampled_from([1, 4, 11, 100]),
)
def test_the_kernel_matches_plain_code(seed, count, side, torus, priority, neighbours):
    fish = zones.random_scene(seed, count, side)
    world = {"arena": "torus", "size": side, "start": 1} if torus else {}
    settings = {"priority": priority, "neighbours": neighbours, "turn_sd": 0}
    found = zones.headings_after(MODEL, fish, world=world, **settings)[0]
    for i in range(count):
        if seen := [each for each in zones.in_view(fish, i, side * torus) if each[0] < 5]:
            expected = fish[i, 2] + reference(seen, priority, neighbours)
            assert zones.wrapped(found[i] - expected) == approx(0, abs=1e-9)


@pytest.mark.parametrize("key", ["repulsion_radius", "parallel_radius"])
def test_zones_out_of_order_are_refused(key):
    with pytest.raises(InputError, match=f"prey.{key} = 6 is above"):
        zones.scenario(MODEL, **{key: 6})
