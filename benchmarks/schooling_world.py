"""The speed of SchoolingWorld: python -m benchmarks.schooling_world

Times are CPU time, and the two sides of each ratio take turns. It fails if a limit is missed.
"""

import resource
import statistics
import sys
import time

from preyevo.sim.prey.schooling_world.obstructed import CELLS, EVALUATED
from tests.sim.prey.schooling_world import reference

ROUNDS = 9


def seconds(function, *arguments):
    started = time.process_time()
    function(*arguments)
    return time.process_time() - started


def settled(model, count, **prey):
    episode = reference.begin(model, count=count, **prey)
    episode.advance(300)
    return episode


def check(what, value, holds, limit):
    print(f"{'ok  ' if holds else 'FAIL'} {what}: {value:,.1f} ({limit})")
    return holds


def against_reference():
    episode, kernel, plain = settled("body-form", 100), [], []
    for _ in range(ROUNDS):
        kernel.append(seconds(episode.advance, 200) / 200)
        scene = reference.fish_of(episode), reference.last_order(episode), episode.scenario
        plain.append(seconds(reference.step, *scene))
    print(f"     a step of 100 fish: {1e6 * statistics.median(kernel):.0f} µs")
    gain = statistics.median(slow / fast for slow, fast in zip(plain, kernel, strict=True))
    return [check("the plain reference's time over ours", gain, gain >= 10, "at least 10")]


def obstructed():
    small, large = (settled("obstructed-perception", count) for count in (1000, 10_000))
    times, counts = [], []
    for _ in range(ROUNDS):
        times.append((seconds(small.advance, 100) / 100, seconds(large.advance, 10) / 10))
        counts.append(large.school[[EVALUATED, CELLS], :10_000].mean(axis=1))
    evaluated, cells = sum(counts) / ROUNDS
    growth = statistics.median(slow / fast for fast, slow in times)
    step = statistics.median(slow for _, slow in times)
    brute = reference.begin("obstructed-perception", count=10_000, search="all")
    brute.school[:] = large.school
    saving = seconds(brute.advance, 1) / step
    print(f"     a step of 10,000 fish: {1e3 * step:.0f} ms, and {saving:.0f}× that by brute force")
    print(f"     cells measured, a fish a step: {cells:.1f}")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak /= 1e6 if sys.platform == "darwin" else 1e6 / 1024
    return [
        check("neighbours evaluated, a fish a step", evaluated, evaluated < 50, "under 50"),
        check("a step of 10,000 fish over one of 1,000", growth, growth <= 15, "at most 15"),
        check("the peak memory in MB", peak, peak < 1000, "under 1,000"),
    ]


if __name__ == "__main__":
    sys.exit(not all([*against_reference(), *obstructed()]))
