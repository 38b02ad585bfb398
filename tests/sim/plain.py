"""Sensing and hunting as Kunz, Züblin & Hemelrijk 2006 describe them, with no thought for speed.

These are the oracles of the tuned kernels.
"""

import math

import numpy as np


def wrap(value, period):
    return value - period * np.floor(value / period + 0.5) if period else value


def locate(offsets, heading, world):
    """The distances and bearings (left positive) of some offsets (animals, dimensions)."""
    offsets = wrap(offsets, world.size if world.arena == "torus" else 0)
    bearing = wrap(np.arctan2(offsets[:, 1], offsets[:, 0]) - heading, math.tau)
    return np.linalg.norm(offsets, axis=1), bearing


def prey_turn(i, position, heading, prey, world):
    """Prey i's turn, and whether a neighbour lies within rounding of an area's edge."""
    others = np.arange(len(position)) != i
    distance, bearing = locate(position[others] - position[i], heading[i], world)
    relative = wrap(heading[others] - heading[i], math.tau)
    side = prey.sectors // 2
    width = math.radians(180 - prey.blind_angle / 2) / side
    weights = np.reshape(prey.weights, (len(prey.rings), side))
    total = 0.0
    for ring, (inner, outer) in enumerate(zip((0, *prey.rings), prey.rings, strict=False)):
        in_ring = (inner <= distance) & (distance < outer)
        for sign in (1, -1):  # left, then right
            sectors = np.floor(sign * bearing[in_ring] / width)
            for sector in range(side):
                inside = sectors == sector
                if ring + 1 not in prey.heading_rings:
                    total += sign * weights[ring, sector] * inside.sum()
                elif inside.any():
                    total += weights[ring, sector] * relative[in_ring][inside].mean()
    output = 1 / (1 + math.exp(min(700, -total / prey.softness))) - 0.5
    limit = math.radians(prey.max_turn)
    turn = np.clip(math.radians(prey.turn_scale) * output, -limit, limit)
    doubtful = (
        (np.abs(wrap(bearing, width)) < 1e-4)
        | (np.abs(distance[:, None] - prey.rings).min(axis=1) < 1e-5)
        | (np.abs(relative) > math.pi - 2e-4)
    )
    return turn, (doubtful & (distance < prey.rings[-1] + 1e-5)).any()


def appeals(place, heading, chased, position, predator, world):
    """How much each prey appeals to a predator."""
    distance, bearing = locate(position - place, heading, world)
    view = math.radians(360 - predator.blind_angle)
    seen = (distance < predator.range) & (np.abs(bearing) < view / 2)
    sector = np.floor((bearing + view / 2) / view * predator.sectors)
    ring = np.searchsorted(predator.rings, distance, side="right")
    appeal = np.zeros(len(position))
    for j in np.flatnonzero(seen):
        crowd = (seen & (sector == sector[j]) & np.isin(ring, (ring[j], ring[j] + 1))).sum()
        appeal[j] = 1 - distance[j] / predator.range
        if predator.confusable and crowd > predator.crowd_limit:
            appeal[j] *= predator.confusion / float(crowd) ** predator.confusion_power
        if j == chased:
            appeal[j] *= predator.lock
    return appeal


def chase(place, heading, chased, position, predator, world):
    """A predator's target (or -1), new place and heading, and whether it kills, in the plane."""
    appeal = appeals(place, heading, chased, position, predator, world)
    target = int(appeal.argmax()) if appeal.max() > predator.threshold else -1
    if target >= 0:
        limit = math.radians(predator.max_turn)
        heading += np.clip(locate(position[[target]] - place, heading, world)[1][0], -limit, limit)
    place = place + predator.speed * world.dt * np.array([math.cos(heading), math.sin(heading)])
    gap = locate(position[[target]] - place, heading, world)[0][0]
    return target, place, heading, target >= 0 and gap < predator.kill_distance
