"""Files that launch an experiment on a cluster. Each carries the experiment's whole settings."""

from preyevo.experiments.launchers.job import Job, check_replaceable
from preyevo.experiments.launchers.kuberay import ray_job
from preyevo.experiments.launchers.slurm import batch_script

__all__ = ["Job", "batch_script", "check_replaceable", "ray_job"]
