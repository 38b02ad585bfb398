import math

import numpy as np
import pytest
from scipy import stats

from preyevo.common.errors import InputError
from preyevo.sim.prey.schooling_world.rules import PARTNERS
from preyevo.sim.school import HEADING, KIND, LENGTH, SPEED, X, Y
from tests.sim.prey.schooling_world.reference import (
    QUIET,
    act,
    begin,
    fish_of,
    last_order,
    wrapped,
)

MODELS = ("body-form", "size-sorting", "obstructed-perception")


def weight(x, y, heading=0.0, *, model="body-form", kinds=(0, 0), **prey):
    """A fish's response, over ω_def, at the origin and heading along x, to one still neighbour."""
    for seed in range(20):
        episode = begin(model, seed, count=2, speed=0, turning_rate=10, **QUIET, **prey)
        episode.school[[X, Y, HEADING, KIND], :2] = [0, x], [0, y], [0, heading], kinds
        episode.advance(1)
        if last_order(episode)[0] == 0:
            return episode.school[HEADING, 0] / 0.2 / math.radians(10)
    raise AssertionError("the fish never acted first")


def only(rule, **prey):
    return {"repulsion": 0, "alignment": 0, "attraction": 0, rule: 1, "body": "point", **prey}


def near(value):
    return pytest.approx(value, rel=1e-5, abs=1e-7)


def test_repulsion_turns_away_with_the_inverse_cube_up_to_its_cap():
    assert weight(0, 0.5, **only("repulsion")) == near(-0.4)
    assert weight(0.3, -0.4, **only("repulsion", size="large")) == near(0.8)
    assert weight(0, 0.01, **only("repulsion")) == near(-10)
    assert weight(0.5, 0, **only("repulsion")) == near(0.4)  # equation 2.4's "otherwise"


def test_attraction_grows_with_the_bearing_and_peaks_between_its_ranges():
    assert weight(0, 3, **only("attraction")) == near(0.2 * math.pi / 2)
    assert weight(0.6, -0.8, **only("attraction")) == near(-0.2 * math.acos(0.6) / math.e**0.25)
    assert weight(3, 0, **only("attraction")) == near(0)


def test_alignment_turns_the_short_way_and_is_blind_ahead():
    assert weight(0, 0.65, 1.0, **only("alignment")) == near(1.0)
    assert weight(0, 1.3, 5.0, **only("alignment", size="large")) == near(5 - math.tau)
    for degrees, expected in ((29, 0), (31, 1)):
        place = 0.65 * np.exp(1j * math.radians(degrees))
        assert weight(place.real, place.imag, 1.0, **only("alignment")) == near(expected)


def test_nothing_is_seen_behind_or_out_of_range():
    assert weight(-1, 0.57, body="point") == weight(0, 5.01, body="point") == 0
    assert weight(-1, 0.58, body="point") > 0 < weight(0, 4.99, body="point")
    assert weight(-1, 0, body="point", blind_angle=0) != 0


def test_a_line_is_as_near_as_its_nearest_point():
    line = only("repulsion", body="line")
    assert weight(0, 0.55, math.pi / 2, **line) == near(-0.4)
    assert weight(0.04, 0.5, 0.0, **line) == near(-0.4)


def test_elliptic_zones_are_long_and_narrow_but_attraction_is_round():
    ellipse = only("repulsion", body="ellipse", size="large")  # e = 4, b = 0.2
    assert weight(0, -0.25, **ellipse) == near(0.8) == weight(1.1, 0, **ellipse)
    assert weight(0, 3, **only("attraction", body="ellipse")) == near(0.2 * math.pi / 2)


@pytest.mark.parametrize(
    ("mechanism", "rule", "factors"),
    [
        ("active-sorting", "repulsion", [0.5, 2, 2, 0.5]),
        ("active-sorting", "alignment", [2, 0.5, 0.5, 2]),
        ("active-sorting", "attraction", [2, 0.5, 0.5, 2]),
        ("familiarity", "attraction", [2, 0.5, 0.5, 2]),
        ("risk-avoidance", "repulsion", [1, 20, 1, 1]),
        ("risk-avoidance", "attraction", [1, 1, 1, 1]),
    ],
)
def test_sorting_scales_the_weights_by_the_two_kinds(mechanism, rule, factors):
    for kinds, factor in zip([(0, 0), (0, 1), (1, 0), (1, 1)], factors, strict=True):
        size = "large" if kinds[0] and mechanism != "familiarity" else "small"
        plain = weight(0, 0.8, 1.0, **only(rule, size=size))
        sorting = only(rule, model="size-sorting", mechanism=mechanism, kinds=kinds)
        assert weight(0, 0.8, 1.0, **sorting) == near(factor * plain)


ODD = {
    "large_factors": [3, 1.5, 1.2, 2.5, 1.7],
    "blind_angle": 100,
    "alignment_blind_angle": 20,
    "attraction_range": 2.8,
    "alignment": 0.7,
    "attraction": 1.9,
    "repulsion_cap": 4,
}


@pytest.mark.parametrize("arena", ["plane", "torus"])
@pytest.mark.parametrize(
    ("model", "prey"),
    [
        ("body-form", {"body": "point"}),
        ("body-form", {"body": "line", "size": "large", "count": 17}),
        ("body-form", {"body": "ellipse", "size": "large", **ODD}),
        ("size-sorting", {"mechanism": "risk-avoidance", **ODD}),
        ("size-sorting", {"mechanism": "active-sorting", "preferences": [2, 3, 5]}),
        ("size-sorting", {"mechanism": "familiarity", "familiar_size": "large"}),
        ("obstructed-perception", {"perception": "global"}),
        ("obstructed-perception", {"count": 130}),
        ("obstructed-perception", {"sectors": 50, "body": "ellipse", **ODD}),
        ("obstructed-perception", {"sectors": 3, "blind_angle": 0, "body": "point"}),
        ("obstructed-perception", {"sectors": 360, "blind_angle": 0, "start_density": 100}),
    ],
)
def test_a_step_matches_the_reference(model, prey, arena):
    world = {"arena": arena, "size": 4.2}
    episode = begin(model, 3, world, **{"count": 40, "start_spread": 360, **QUIET, **prey})
    episode.advance(3)
    school = fish_of(episode)
    episode.advance(1)
    after, period = fish_of(episode), 4.2 * (arena == "torus")
    for i in last_order(episode):
        expected, partners = act(i, school, episode.scenario)
        school[i] = after[i]
        assert episode.school[PARTNERS, i] == partners
        assert wrapped(after[i].heading - expected.heading) == pytest.approx(0, abs=1e-4)
        assert abs(wrapped(after[i].x - expected.x, period)) < 1e-5
        assert abs(wrapped(after[i].y - expected.y, period)) < 1e-5


def test_noise_is_gaussian_and_independent_and_the_order_is_random():
    episode = begin("body-form", count=5000, turning_rate=0)
    before = episode.school.copy()
    episode.advance(1)
    change = (episode.school - before)[:, :5000]
    speed = np.hypot(change[X], change[Y]) / 0.2
    assert speed == pytest.approx(episode.school[SPEED, :5000])
    assert stats.kstest((speed - 0.3) / 0.03, "norm").pvalue > 0.001
    assert stats.kstest(np.degrees(change[HEADING]) / 2.5, "norm").pvalue > 0.001
    assert abs(np.corrcoef(speed, change[HEADING])[0, 1]) < 0.05
    trio, orders = begin("body-form", count=3), []
    for _ in range(600):
        trio.advance(1)
        orders.append(last_order(trio))
    orders, counts = np.unique(orders, axis=0, return_counts=True)
    assert len(orders) == 6 and stats.chisquare(counts).pvalue > 0.001


def test_the_start_follows_the_thesis():
    school = begin("size-sorting", share=0.25).school[:, :100]
    assert school[LENGTH].tolist() == [0.1] * 25 + [0.2] * 75
    assert school[KIND].tolist() == [0] * 25 + [1] * 75
    assert 0 <= school[HEADING].min() < 0.1 and 1.4 < school[HEADING].max() <= math.pi / 2
    assert 2.2 < np.ptp(school[X]) <= 2.5
    school = begin("obstructed-perception", count=2000).school[:, :2000]
    inside = math.pi * ((school[X] - 16) ** 2 + (school[Y] - 16) ** 2) * 10 / 2000
    assert inside.max() <= 1 and stats.kstest(inside, "uniform").pvalue > 0.001


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("body", ["point", "ellipse"])
@pytest.mark.parametrize("count", [1, 2, 70])
def test_fish_alone_or_on_one_point_give_no_nan(model, body, count):
    for speed in (0, 0.3):
        episode = begin(model, count=count, body=body, speed=speed, repulsion=speed, **QUIET)
        episode.school[[X, Y, HEADING]] = 0
        episode.advance(10)
        assert np.isfinite(episode.school).all()


@pytest.mark.parametrize(
    ("model", "prey", "words"),
    [
        ("body-form", {"repulsion_range": 1}, "prey.repulsion_range.*are 1, 1 and 5"),
        ("body-form", {"size": "large", "alignment_range": 3}, "0.6, 6 and 5 for large fish"),
        ("size-sorting", {"attraction_range": 1.5}, "prey.large_factors"),
        ("size-sorting", {"share": 2}, "prey.share"),
        ("obstructed-perception", {"sectors": 2}, "prey.sectors"),
        ("obstructed-perception", {"count": 10_000}, "prey.start_density.*world.size"),
    ],
)
def test_impossible_settings_are_refused_by_name(model, prey, words):
    with pytest.raises(InputError, match=words):
        begin(model, world={"arena": "tank"}, **prey)
