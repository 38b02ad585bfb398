"""Replays: an offline player, videos and stills of simulated or tracked animals."""

from preyevo.experiments.replays.clip import Clip
from preyevo.experiments.replays.player import assets, embed
from preyevo.experiments.replays.writing import CAMERAS, SUFFIXES, check_replay, write_replay

__all__ = ["CAMERAS", "SUFFIXES", "Clip", "assets", "check_replay", "embed", "write_replay"]
