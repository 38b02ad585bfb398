"""The sbatch script, with real Ray, and stand-ins for SLURM's commands. The test plays sbatch."""

import os
import re
import signal
from pathlib import Path

import pytest

from tests.cluster.processes import Family, linux, namespace, until
from tests.cluster.runs import EXPERIMENT, GENERATIONS, on_one_thread, outcome, preyevo, progress

pytestmark = linux


@pytest.fixture
def out(tmp_path):
    return tmp_path / "Ann's $run"


@pytest.fixture
def submit(tmp_path, out):
    script = tmp_path / "job.sh"
    options = "--out", out, "--nodes", 2, "--cores", 1, "--file", script
    with preyevo("cluster", "slurm", EXPERIMENT, *options) as command:
        command.succeed()

    def start(hosts, **variables):
        environment = {
            **os.environ,
            "PATH": f"{Path(__file__).with_name('slurm')}:{os.environ['PATH']}",
            "CALLS": str(tmp_path / "calls"),
            "SLURM_JOB_ID": "41",
            "SLURM_JOB_NODELIST": ",".join(hosts),
            "SLURMD_NODENAME": hosts[0],
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
            "RAY_worker_niceness": "0",
        }
        return Family([*namespace(), "bash", script], env=environment | variables, cwd=tmp_path)

    return start


def busy_nodes(job):
    return {each.parent for each in job.members() if each.name.startswith("ray::preyevo")}


def test_a_job_requeues_itself_at_its_time_limit_and_resumes(submit, out, tmp_path):
    with submit(["a"]) as job:
        job.until(lambda: progress(out), "a generation")
        job.process.send_signal(signal.SIGUSR1)
        assert job.wait() == 143, job.stderr
        until(lambda: not job.members(), "Ray's end", 60)
    assert "scontrol requeue 41" in (tmp_path / "calls").read_text()
    assert 0 < progress(out) < GENERATIONS

    # A second node listens on all addresses, so there is one only if the network is the test's own.
    hosts, variables = (
        (["b", "a"], {"PREYEVO_HEAD_IP": "127.0.0.2"}) if namespace() else (["b"], {})
    )
    with submit(hosts, **variables) as job:
        (driver,) = job.until(lambda: [p for p in job.members() if p.name == "preyevo"], "a driver")
        os.kill(driver.pid, signal.SIGSTOP)  # or the run could end before the second node joins
        job.until(lambda: "runtime started" in job.stdout or len(hosts) == 1, "the second node")
        os.kill(driver.pid, signal.SIGCONT)
        seen = set()
        job.until(lambda: seen.update(busy_nodes(job)) or len(seen) == len(hosts), "work on all")
        job.succeed()
        until(lambda: not job.members(), "Ray's end", 60)
    calls = (tmp_path / "calls").read_text()
    assert calls.count("requeue") == 1
    assert re.findall(r"srun .*--nodelist=(\w+)", calls) == hosts[1:]
    assert outcome(out) == on_one_thread()


@pytest.mark.slow
def test_a_pre_empted_job_saves_and_leaves_its_fate_to_slurm(submit, out, tmp_path):
    with submit(["a"]) as job:
        job.until(lambda: progress(out), "a generation")
        job.process.terminate()
        job.until(lambda: [each.name for each in job.members()] == ["sleep"], "all else to end")
        assert "Every finished generation is saved" in job.stderr
        job.process.terminate()
        assert job.wait() == -signal.SIGTERM
    assert "requeue" not in (tmp_path / "calls").read_text()


def test_a_head_that_cannot_start_fails_the_job(submit, out):
    with submit(["a"], RAY_START_HOOK="no.such.hook") as job:
        assert job.wait() == 1
        assert "Ray's head did not start on a." in job.stderr and not out.exists()
