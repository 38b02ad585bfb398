"""The search: genomes, fitness, algorithms, executors and the run folder."""
