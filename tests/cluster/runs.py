"""One tiny experiment, run through the real commands."""

import json
import os
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.cluster.processes import Family

PREYEVO = Path(sys.executable).with_name("preyevo")
EXPERIMENT = Path(__file__).with_name("experiment.toml")
GENERATIONS = 2 * 24  # of both replicates


def preyevo(*arguments, prefix=(), environment=None):
    return Family([*prefix, PREYEVO, *arguments], env=environment or os.environ)


def progress(run):
    """The generations in history.csv so far."""
    history = run / "history.csv"
    return history.read_text().count("\n") - 1 if history.exists() else 0


def outcome(run):
    """All that must not depend on where, or in how many goes, the experiment ran."""
    assert progress(run) == GENERATIONS
    files = [run / "history.csv", *run.glob("champions/*"), *run.glob("checkpoints/*")]
    assert len(files) == 5
    replicates = json.loads((run / "summary.json").read_text())["replicates"]
    return {str(path.relative_to(run)): path.read_text() for path in files} | {"all": replicates}


@cache
def on_one_thread():
    with TemporaryDirectory() as folder:
        with preyevo("evolve", EXPERIMENT, "--out", folder, "--workers", 1) as command:
            command.succeed()
        return outcome(Path(folder))
