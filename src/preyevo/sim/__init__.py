"""The world: arenas, prey, predators, episodes, trajectories and their analysis."""
