"""Search algorithms, one file each.

An algorithm is a function `(search, length, last) -> genomes`: from the settings, the number of
genes and the last generation (None at first) it gives the next genomes, each gene from -1 to 1.
It draws from Python's global `random`, as DEAP's operators do, and `propose` seeds that.
"""

import random
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from preyevo.common.registry import Registry

if TYPE_CHECKING:
    from preyevo.evo.journal import Generation
    from preyevo.evo.search import Search

ALGORITHMS: Registry[Callable[..., list[list[float]]]] = Registry(
    "search algorithm", __name__, {"ga": "ga:breed"}
)
_drawing = threading.Lock()


def propose(
    search: "Search", length: int, last: "Generation | None", seed: int
) -> list[list[float]]:
    """The next generation's genomes. The caller's random state is left as it was."""
    algorithm = ALGORITHMS[search.algorithm]
    with _drawing:
        state = random.getstate()
        random.seed(seed)
        try:
            return algorithm(search, length, last)
        finally:
            random.setstate(state)
