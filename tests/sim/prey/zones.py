"""Small scenes for the models with zones. Angles are in degrees."""

import math

import numpy as np

from preyevo.sim.episode import Episode
from preyevo.sim.scenario import Scenario
from preyevo.sim.school import HEADING, X, Y


def scenario(model, world=(), predator=(), **prey):
    tables = {"prey": {"model": model, **prey}, "world": dict(world), "predator": dict(predator)}
    return Scenario.parse(tables)


def wrapped(degrees):
    return (degrees + 180) % 360 - 180


def at(distance, bearing, heading):
    """A neighbour of a fish that is at the origin and faces along x."""
    angle = math.radians(bearing)
    return distance * math.cos(angle), distance * math.sin(angle), heading


def headings_after(model, fish, *, times=1, world=(), **prey):
    """(times, fish): the headings a step after a scene, given as rows of x, y and heading."""
    settings = scenario(model, {"duration": 1e5, **dict(world)}, count=len(fish), **prey)
    episode, scene, found = Episode(settings, 1), np.array(fish, float).T, []
    scene[2] = np.radians(scene[2])
    for _ in range(times):
        episode.school[[X, Y, HEADING], : len(fish)] = scene
        episode.advance(1)
        found.append(np.degrees(episode.school[HEADING, : len(fish)]))
    return np.array(found)


def turns(model, *neighbours, **options):
    """Of a fish at the origin that faces along x."""
    return headings_after(model, [(0, 0, 0), *neighbours], **options)[:, 0]


def shares(values):
    found, counts = np.unique(np.round(values).astype(int), return_counts=True)
    return dict(zip(found.tolist(), counts / len(values), strict=True))


def random_scene(seed, count, side):
    return np.random.default_rng(seed).uniform((0, 0, -180), (side, side, 180), (count, 3))


def in_view(fish, i, period=0):
    """The distance, the bearing and the relative heading of each other fish that fish i sees."""
    seen = []
    for other in np.delete(fish, i, axis=0):
        dx, dy = (math.remainder(d, period) if period else d for d in other[:2] - fish[i, :2])
        bearing = wrapped(math.degrees(math.atan2(dy, dx)) - fish[i, 2])
        if abs(bearing) <= 150:
            seen.append((math.hypot(dx, dy), bearing, wrapped(other[2] - fish[i, 2])))
    return seen


def smaller_right_angle(angle):
    return min(wrapped(angle + 90), wrapped(angle - 90), key=abs)
