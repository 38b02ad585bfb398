"""SchoolingWorld without noise, as plain float64 code that follows the thesis's equations."""

import math
from typing import NamedTuple

from preyevo.sim.episode import Episode
from preyevo.sim.prey.schooling_world.rules import QUEUE
from preyevo.sim.scenario import Scenario
from preyevo.sim.school import HEADING, KIND, X, Y

QUIET = {"speed_sd": 0, "heading_sd": 0}


class Fish(NamedTuple):
    x: float
    y: float
    heading: float
    kind: int


def begin(model, seed=1, world=None, predator=None, **prey):
    tables = {"prey": {"model": model, **prey}, "world": world or {}, "predator": predator or {}}
    return Episode(Scenario.parse(tables), seed)


def fish_of(episode):
    rows = episode.school[[X, Y, HEADING, KIND], : episode.alive].T.tolist()
    return [Fish(x, y, heading, int(kind)) for x, y, heading, kind in rows]


def last_order(episode):
    """The order in which the fish acted in the last step."""
    return episode.work.view("i4")[QUEUE, : episode.alive].tolist()


def wrapped(value, period=math.tau):
    return (value + period / 2) % period - period / 2 if period else value


def build(prey, kind):
    """b, a_r, r_r, r_p and e."""
    if prey.model != "size-sorting":
        large = prey.size == "large"
    else:
        large = prey.familiar_size == "large" if prey.mechanism == "familiarity" else kind == 1
    small = prey.body_length, prey.repulsion, prey.repulsion_range, prey.alignment_range
    factors = prey.large_factors if large else [1] * 5
    b, a_r, r_r, r_p, e = (v * f for v, f in zip((*small, prey.eccentricity), factors, strict=True))
    return b * (prey.body != "point"), a_r, r_r, r_p, e if prey.body == "ellipse" else 1


def sight(me, other, prey, period):
    """The other's centre, nearest point and two ends, each as ahead + left·i."""
    turn = complex(math.cos(me.heading), -math.sin(me.heading))
    centre = complex(wrapped(other.x - me.x, period), wrapped(other.y - me.y, period)) * turn
    axis = complex(math.cos(other.heading), math.sin(other.heading)) * turn
    half = build(prey, other.kind)[0] / 2
    along = min(max(-(centre / axis).real, -half), half)
    return centre, centre + along * axis, centre - half * axis, centre + half * axis


def angle(point):
    return math.atan2(point.imag, point.real)


def partners(i, school, prey, period):
    half_view = math.pi - math.radians(prey.blind_angle) / 2
    near = {}
    for j, other in enumerate(school):
        seen = sight(school[i], other, prey, period)
        if j != i and abs(seen[1]) < prey.attraction_range:
            near[j] = seen
    if getattr(prey, "perception", "global") == "global":
        return [j for j, seen in near.items() if abs(angle(seen[0])) <= half_view]
    width, arcs = 2 * half_view / prey.sectors, []
    for j, (_, nearest, tail, head) in near.items():
        span = wrapped(angle(head) - angle(tail))
        arcs.append((abs(nearest), j, angle(tail) + span / 2, abs(span)))
    found = set()
    for sector in range(prey.sectors):
        middle = (sector + 0.5) * width - half_view
        inside = [arc for arc in arcs if abs(wrapped(arc[2] - middle)) <= (arc[3] + width) / 2]
        if inside:
            found.add(min(inside)[1])
    return sorted(found)


def response(me, other, prey, period):
    _, a_r, r_r, r_p, e = build(prey, me.kind)
    a_p, a_a, r_a = prey.alignment, prey.attraction, prey.attraction_range
    mechanism = getattr(prey, "mechanism", None)
    if mechanism in ("active-sorting", "familiarity"):
        c_r, c_p, c_a = (c if me.kind == other.kind else 1 / c for c in prey.preferences)
        a_r, a_p, a_a = a_r / c_r, a_p * c_p, a_a * c_a
    if mechanism == "risk-avoidance" and me.kind < other.kind:
        a_r *= prey.risk_avoidance
    if getattr(prey, "perception", None) == "obstructed":
        a_r, a_a = a_r * prey.obstructed_repulsion, a_a * prey.obstructed_attraction
    centre, nearest, _, _ = sight(me, other, prey, period)
    theta, d = angle(centre), abs(nearest)
    elliptic = math.sqrt(nearest.real**2 / e + e * nearest.imag**2)
    w_r = min(0.05 * a_r / elliptic**3, prey.repulsion_cap) if elliptic else prey.repulsion_cap
    w_a = 0.2 * a_a * math.exp(-(((d - (r_a + r_p) / 2) / (r_a - r_p)) ** 2))
    w_p = a_p * math.exp(-(((elliptic - (r_p + r_r) / 2) / (r_p - r_r)) ** 2))
    if abs(theta) < math.radians(prey.alignment_blind_angle) / 2:
        w_p = 0
    return (-w_r if theta > 0 else w_r) + theta * w_a + wrapped(other.heading - me.heading) * w_p


def act(i, school, scenario):
    """Fish i after its turn, and the number of its partners."""
    prey, world, me = scenario.prey, scenario.world, school[i]
    period = world.size if world.arena == "torus" else 0
    responses = [response(me, school[j], prey, period) for j in partners(i, school, prey, period)]
    mean = sum(responses) / max(len(responses), 1)
    heading, stride = (
        me.heading + math.radians(prey.turning_rate) * mean * world.dt,
        prey.speed * world.dt,
    )
    x, y = me.x + stride * math.cos(heading), me.y + stride * math.sin(heading)
    return Fish(x, y, heading, me.kind), len(responses)


def step(school, order, scenario):
    school = list(school)
    for i in order:
        school[i], _ = act(i, school, scenario)
    return school
