import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from preyevo.sim.prey.schooling_world.obstructed import EVALUATED
from preyevo.sim.prey.schooling_world.rules import PARTNERS
from preyevo.sim.school import HEADING, X, Y
from tests.sim.prey.schooling_world.reference import QUIET, begin

MODEL = "obstructed-perception"
UP = math.pi / 2


def seen(*others, **prey):
    """How many of some still fish (x, y, heading) one at the origin sees. Sectors are of 10°."""
    episode = begin(MODEL, count=len(others) + 1, speed=0, turning_rate=0, **QUIET, **prey)
    episode.school[[X, Y, HEADING], : len(others) + 1] = np.transpose([(0, 0, 0), *others])
    episode.advance(1)
    return episode.school[PARTNERS, 0]


def test_only_the_nearest_in_a_sector_is_seen():
    line = (1, 0.09, 0), (2, 0.18, 0), (3, 0.2, 0)
    assert seen(*line) == 1
    assert seen(*line, perception="global") == 3
    assert seen(*line, (3, 0.7, 0)) == 2


def test_a_body_hides_every_sector_that_it_covers_and_counts_once():
    behind = [(3, y, 0) for y in (-0.8, -0.2, 0.2, 0.8)]  # at ±4° and ±15°
    assert seen(*behind) == 4
    assert seen((0.3, 0, UP), *behind) == 1  # it covers ±18°
    assert seen((0.3, 0, UP), *behind, (3, 1.3, 0)) == 2
    assert seen((0.3, 0.01, UP), *behind, body="point") == 4


def test_a_body_seen_on_both_sides_of_a_nearer_one_counts_once():
    assert seen((0.4, 0, UP), (0.25, 0.01, 0)) == 2


def test_a_body_is_seen_if_it_reaches_out_of_the_blind_angle():
    assert seen((-0.3, 0, UP)) == 0
    assert seen((-0.1, 0, UP)) == 1
    assert seen((-0.1, 0, UP), (-2, 1.3, 0), (-2, -1.3, 0)) == 1  # it hides both rearmost sectors


def test_the_range_ends_at_the_nearest_point():
    assert (seen((5.09, 0.01, 0)), seen((5.11, 0.01, 0))) == (1, 0)


def both_searches(steps, seed, world, predator=None, arrange=None, **prey):
    """Check that the tree and brute force give equal bits, and return the tree's episode."""
    pair = [begin(MODEL, seed, world, predator, search=how, **prey) for how in ("tree", "all")]
    for episode in pair if arrange else ():
        arrange(episode.school[:, : episode.alive])
    for _ in range(steps):
        for episode in pair:
            episode.advance(1)
        assert np.array_equal(pair[0].school[:EVALUATED], pair[1].school[:EVALUATED])
    if not predator:
        assert (pair[1].school[EVALUATED, : prey["count"]] == prey["count"] - 1).all()
    return pair[0]


@given(
    seed=st.integers(0, 1000),
    count=st.sampled_from([2, 4, 5, 32, 33, 100, 257, 300]),
    arena=st.sampled_from(["plane", "torus", "tank"]),
    size=st.sampled_from([0.3, 3.0, 9.0, 40.0]),
    sectors=st.sampled_from([3, 10, 30, 50, 129]),
    blind_angle=st.sampled_from([0, 60, 300]),
    body_length=st.sampled_from([0, 0.1, 1.5]),
    speed=st.sampled_from([0.3, 8]),
)
def test_the_tree_finds_exactly_what_brute_force_finds(seed, arena, size, **prey):
    world = {"arena": arena, "size": size, "start": size}
    both_searches(8, seed, world, start_density=0, start_spread=360, **prey)


def test_the_tree_is_exact_in_a_large_school_and_skips_most_of_it():
    episode = both_searches(3, 1, {}, count=2100)
    assert episode.school[EVALUATED, :2100].mean() < 50


def test_empty_sectors_do_not_open_the_cells_beyond_the_range():
    def in_a_sparse_grid(school):
        school[X], school[Y] = 6 * np.array(divmod(np.arange(1024), 32))

    episode = both_searches(1, 1, {}, arrange=in_a_sparse_grid, count=1024)
    assert episode.school[PARTNERS, :1024].max() == 0
    assert episode.school[EVALUATED, :1024].mean() < 10


def test_the_tree_is_exact_while_predators_eat():
    world, predator = {"arena": "torus", "size": 6}, {"count": 3, "confusable": False}
    assert both_searches(150, 1, world, predator, count=70).alive < 60


@pytest.mark.parametrize("stray", [0, 1e5])
def test_the_tree_is_exact_on_a_lattice_full_of_ties(stray):
    def arrange(school):
        school[X], school[Y] = np.divmod(np.arange(400) // 2, 20)  # two fish on each point
        school[[X, Y]] *= 0.25
        school[HEADING], school[X, 0] = 0, stray

    both_searches(2, 1, {}, arrange=arrange, count=400, speed=0, turning_rate=1e-3, **QUIET)
