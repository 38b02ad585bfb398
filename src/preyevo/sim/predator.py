"""The predator of Kunz, Züblin & Hemelrijk 2006, whom crowds can confuse.

Predators live in a table like the prey's, with two more rows.
"""

import math

import numpy as np

from preyevo.common.section import Length, Section, setting
from preyevo.sim.jit import lean
from preyevo.sim.lanes import (
    WIDTH,
    convert,
    count,
    lane_numbers,
    least,
    load,
    reinterpret,
    spread,
    sqrt,
    store,
    where,
)
from preyevo.sim.maths import TAU, atan2, clip, compass, compass_of, sincos, wrap
from preyevo.sim.records import record
from preyevo.sim.school import HEADING, PITCH, TRAITS, Record, X, Y, Z, swim
from preyevo.sim.world import World, confine, face_anywhere

CHASED, EATING, ROWS = TRAITS, TRAITS + 1, TRAITS + 2  # the target's column or -1; steps left
MAX_SECTORS, MAX_RINGS = 36, 12
# Rows of the int32 scratch table. A distance is held as a float32's bits, which order as it does.
_AREA, _DISTANCE, SCRATCH_ROWS = range(3)
_FAR = 2**31 - 1


class Predator(Section):
    """How predators see, choose and catch."""

    count: int = setting(1, "The number of predators.", ge=0, le=100)
    confusable: bool = setting(True, "Whether crowded prey appeal less.")
    speed: float = setting(0.6, "Its swimming speed.", unit="m/s", ge=0, le=1e3)
    max_turn: float = setting(40.0, "Its largest turn in a step.", unit="°", ge=0, le=180)
    handling_time: float = setting(
        1.0, "How long it stays put after a kill, to the nearest step.", unit="s", ge=0, le=1e6
    )
    random_exit: bool = setting(True, "Whether it leaves a meal with a random heading.")
    stops_clock: bool = setting(False, "Whether time spent eating is left out of world.duration.")
    kill_distance: float = setting(0.1, "It kills its target nearer than this.", unit="m", ge=0)
    range: float = setting(5.0, "How far it sees.", unit="m", ge=1e-6, le=1e6)
    blind_angle: float = setting(60.0, "The blind angle behind it.", unit="°", ge=0, le=359)
    sectors: int = setting(5, "The number of equal sectors in its field.", ge=1, le=MAX_SECTORS)
    ring_widths: tuple[Length, ...] = setting(
        (1.0, 1.0, 1.0),
        "The relative widths of the rings in its field, from the inside out.",
        min_length=1,
        max_length=MAX_RINGS,
    )
    crowd_limit: int = setting(3, "Crowdedness above this confuses it.", ge=0, le=100_000)
    confusion: float = setting(
        0.5, "A crowd scales appeal by confusion / crowdedness^confusion_power.", ge=0, le=1e6
    )
    confusion_power: int = setting(2, "See confusion.", ge=0, le=8)
    lock: float = setting(5.0, "The factor on the appeal of its last target.", ge=1, le=1e6)
    threshold: float = setting(0.1, "It chases only prey that appeal more than this.", ge=0)

    @property
    def rings(self) -> tuple[float, ...]:
        """The outer radius of each ring."""
        ends = np.cumsum(self.ring_widths)
        return tuple((self.range * (ends / ends[-1])).tolist())

    def record(self, world: World) -> np.void:
        """What the kernel knows. Arrays have one size, so that all settings share one loop."""
        half_view = math.pi - math.radians(self.blind_angle) / 2
        base, *edges = map(compass_of, np.linspace(-half_view, half_view, self.sectors + 1))
        limits = np.zeros(MAX_SECTORS, int)  # shifted by 2³¹, so that signed comparisons serve
        limits[: self.sectors] = [min(edge - base - 2**31, _FAR) for edge in edges]
        radii = np.zeros(MAX_RINGS)
        radii[: len(self.ring_widths)] = self.rings
        derived = {
            "max_turn": math.radians(self.max_turn),
            "handling_steps": world.steps_in(self.handling_time),
            "rings": len(self.ring_widths),
            "radii": radii,
            "base": base + 2**31,
            "limits": limits,
        }
        return record({key: value for key, value in self if key != "ring_widths"} | derived)


@lean
def hunt(
    hunters: np.ndarray,
    k: int,
    school: np.ndarray,
    n: int,
    p: Record,
    world: Record,
    rng: np.ndarray,
    scratch: np.ndarray,
) -> int:
    """Take predator k's turn. Returns the column of the prey that it caught, or -1."""
    if hunters[EATING, k] > 0:
        hunters[EATING, k] -= 1
        if p.random_exit and hunters[EATING, k] == 0:
            face_anywhere(hunters, k, world, rng)
        return -1
    near = _survey(hunters, k, school, n, p, world, scratch)
    target = _choose(n, int(hunters[CHASED, k]), p, scratch) if near else -1
    hunters[CHASED, k] = target
    if target >= 0:
        dx, dy, dz = _toward(hunters, k, school, target, world)
        turn = clip(wrap(atan2(dy, dx) - hunters[HEADING, k], TAU), p.max_turn)
        hunters[HEADING, k] = wrap(hunters[HEADING, k] + turn, TAU)
        if world.dimensions == 3:
            elevation = atan2(dz, math.sqrt(dx * dx + dy * dy))
            hunters[PITCH, k] += clip(elevation - hunters[PITCH, k], p.max_turn)
    swim(hunters, k, p.speed * world.dt)
    if world.walled:
        confine(hunters, p.count, world)
    if target >= 0:
        dx, dy, dz = _toward(hunters, k, school, target, world)
        if math.sqrt(dx * dx + dy * dy + dz * dz) < p.kill_distance:
            hunters[EATING, k] = p.handling_steps
            return target
    return -1


@lean
def _toward(
    hunters: np.ndarray, k: int, school: np.ndarray, j: int, world: Record
) -> tuple[float, float, float]:
    return (
        wrap(school[X, j] - hunters[X, k], world.period),
        wrap(school[Y, j] - hunters[Y, k], world.period),
        wrap(school[Z, j] - hunters[Z, k], world.period),
    )


@lean
def _survey(
    hunters: np.ndarray,
    k: int,
    school: np.ndarray,
    n: int,
    p: Record,
    world: Record,
    scratch: np.ndarray,
) -> bool:
    """Note each prey's distance and area: sector × rings + ring, or more if it is out of sight.

    Returns whether any is within range, as for most of an episode none is.
    """
    period, x, y, z = world.period, hunters[X, k], hunters[Y, k], hunters[Z, k]
    sine, cosine = sincos(hunters[HEADING, k])
    unseen, near = p.sectors * p.rings, False
    for first in range(0, n, WIDTH):
        dx = convert(wrap(load(school, X, first) - x, period), np.float32)
        dy = convert(wrap(load(school, Y, first) - y, period), np.float32)
        square = level = dx * dx + dy * dy
        if world.dimensions == 3:
            dz = convert(wrap(load(school, Z, first) - z, period), np.float32)
            square += dz * dz
        distance = sqrt(square)
        seen = (distance < p.range) & (lane_numbers() + first < n)
        if not count(seen):
            store(scratch, _AREA, first, unseen)
            continue
        ahead = where(level > 0.0, dx * cosine + dy * sine, 1.0)
        bearing = compass(ahead, dy * cosine - dx * sine) - p.base
        area, near = spread(np.int32(0)), True
        for ring in range(p.rings - 1):
            area = where(distance < p.radii[ring], area, area + 1)
        for sector in range(p.sectors):
            area = where(bearing < p.limits[sector], area, area + p.rings)
        store(scratch, _AREA, first, where(seen, area, unseen))
        store(scratch, _DISTANCE, first, reinterpret(distance, np.int32))
    return near


@lean
def _choose(n: int, chased: int, p: Record, scratch: np.ndarray) -> int:
    """The column of the prey that appeals most, or -1. Of an area, only its nearest can win."""
    target, best = -1, p.threshold
    for sector in range(p.sectors):
        beyond = 0
        for ring in range(p.rings - 1, -1, -1):
            area, inside, nearest = sector * p.rings + ring, 0, spread(np.int32(_FAR))
            for first in range(0, n, WIDTH):
                here = load(scratch, _AREA, first) == area
                distance = load(scratch, _DISTANCE, first)
                inside += count(here)
                nearest = where(here & (distance < nearest), distance, nearest)
            crowdedness, beyond = inside + beyond, inside
            if not inside:
                continue
            clarity = 1.0
            if p.confusable and crowdedness > p.crowd_limit:
                clarity = p.confusion / float(crowdedness) ** p.confusion_power
            if chased >= 0 and scratch[_AREA, chased] == area:
                appeal = _nearness(scratch[_DISTANCE, chased], p) * clarity * p.lock
                if appeal > best:
                    target, best = chased, appeal
            if clarity > best:
                closest = least(nearest)
                if _nearness(closest, p) * clarity > best:
                    target, best = _find(n, area, closest, scratch), _nearness(closest, p) * clarity
    return target


@lean
def _nearness(distance: int, p: Record) -> float:
    return 1 - reinterpret(distance, np.float32) / p.range


@lean
def _find(n: int, area: int, distance: int, scratch: np.ndarray) -> int:
    """The first prey in an area at a distance."""
    column = spread(np.int32(_FAR))
    for first in range(0, n, WIDTH):
        match = (load(scratch, _AREA, first) == area) & (
            load(scratch, _DISTANCE, first) == distance
        )
        j = lane_numbers() + first
        column = where(match & (j < column), j, column)
    return int(least(column))
