"""What Ray costs: throughput beside threads, the driver's CPU time, and its memory. Linux only.

python benchmarks/ray_throughput.py
"""

import os
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch

from preyevo.evo import scheduler, scoring
from preyevo.evo.evolution import complete
from preyevo.evo.executors import open_executor
from preyevo.evo.experiment import Experiment
from preyevo.evo.folder import RunFolder

CORES, ROUNDS = 2, 3
EPISODES = 90  # in a generation of the study
BATCH = 3  # episodes in a task, when the study's 25 replicates share 500 cores
USUAL = 100  # generations
SCHOOL = (-0.03, -0.76, -0.92, 0.67, -0.14, 0.9, 0.62, 1.0, 0.62)  # most of its prey survive


def generation_seconds(executor):
    """Wall time, and CPU time in this process, of one generation with nothing beside it."""
    (condition,) = Experiment.parse({}).conditions
    genomes = [(SCHOOL[0] + k / 1000, *SCHOOL[1:]) for k in range(EPISODES // 3)]
    scheduler.drive(executor, [scoring.score(condition, genomes, [0])])  # compiles
    wall, cpu = time.perf_counter(), time.process_time()
    for _ in range(ROUNDS):
        scheduler.drive(executor, [scoring.score(condition, genomes, [1, 2, 3])])
    return (time.perf_counter() - wall) / ROUNDS, (time.process_time() - cpu) / ROUNDS


def thread_seconds(pid):
    """CPU time by the name of the thread. Python's threads share a name, as they share a lock."""
    seconds = Counter()
    for task in Path(f"/proc/{pid}/task").iterdir():
        with suppress(OSError):
            name = (task / "comm").read_text().strip()
            seconds[name] += int((task / "schedstat").read_text().split()[0]) / 1e9
    return seconds


def megabytes(pid):
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


def long_run(executor):
    """A real run of tiny episodes, read at the usual generations and at ten times as many."""
    search = {"generations": 10 * USUAL, "label_every": 0, "label_episodes": 1}
    settings = {"prey": {"count": 5}, "world": {"duration": 20}, "search": search}
    relay, readings, tasks, submit = executor._process.pid, [], 0, executor.submit

    def counted(*call):
        nonlocal tasks
        tasks += 1
        return submit(*call)

    def watch(done, total, remark):
        if done in (USUAL, 10 * USUAL):
            memory = megabytes(os.getpid()), megabytes(relay)
            readings.append((tasks, time.process_time(), thread_seconds(relay), memory))

    with (
        tempfile.TemporaryDirectory() as folder,
        patch.object(scheduler, "LARGEST_BATCH", BATCH),
        patch.object(executor, "submit", counted),
    ):
        run = RunFolder(Path(folder), Experiment.parse(settings), [])
        run.save()
        complete([run], executor, watch)
    return readings


def main():
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:CORES])
    with open_executor(CORES) as threads:
        before, work = generation_seconds(threads)
        with open_executor(CORES, "local") as ray:
            on_ray, _ = generation_seconds(ray)
            early, late = long_run(ray)
        after, _ = generation_seconds(threads)
    print(f"A generation: {before:.2f} s and {after:.2f} s on threads, {on_ray:.2f} s on Ray")
    print(f"Ray's throughput: {(before + after) / 2 / on_ray:.0%} of the threads' (target 90%)")

    tasks, own, relay = (b - a for a, b in zip(early[:3], late[:3], strict=True))
    own, busiest, whole = own / (9 * USUAL), max(relay.values()) / tasks, relay.total() / tasks
    print(f"An episode: {1e3 * work / EPISODES:.0f} ms of CPU")
    print(
        f"A generation of {tasks / (9 * USUAL):.0f} tasks, in the main process: {1e3 * own:.1f} ms"
    )
    print(
        f"A task, in Ray's driver: {1e3 * whole:.2f} ms, {1e3 * busiest:.2f} in its busiest thread"
    )
    sent = EPISODES / BATCH
    print(f"Cores that a driver feeds: {work / max(own, sent * busiest):.0f} (target 500)")
    print(f"The same, with the driver held to one core: {work / (own + sent * whole):.0f}")
    for name, first, last in zip(("main process", "Ray's driver"), early[3], late[3], strict=True):
        print(f"Memory, {name}: {first:.1f} MB at generation {USUAL}, {last:.1f} at {10 * USUAL}")


if __name__ == "__main__":
    main()
