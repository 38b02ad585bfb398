"""Prey steered by a network: their settings in `model`, and their kernels."""

from preyevo.sim.prey.neural.model import Neural

__all__ = ["Neural"]
