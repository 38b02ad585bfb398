"""What the studies that evolve neural prey share."""

import math

import numpy as np
import pandas as pd
from scipy import stats

from preyevo.common.stats import estimate
from preyevo.evo.folder import RunFolder
from preyevo.evo.seeds import MAX_SEED
from preyevo.experiments.reports import tables
from preyevo.experiments.reports.entries import Entry
from preyevo.experiments.studies.lab import Lab

# Table 5.2 of Kunz 2011: runs, and mean survivors.
PUBLISHED = {
    "schooling": (11, 80),
    "milling": (5, 82),
    "oscillating": (4, 78),
    "compact": (3, 69),
    "swarming": (2, 62),
}
QUICK = {
    "world.duration": 200.0,
    "search.generations": 6,
    "search.population": 12,
    "search.episodes": 2,
    "search.finalists": 3,
    "search.final_episodes": 4,
    "search.report_episodes": 8,
    "search.label_episodes": 2,
    "search.label_every": 3,
}


def run_seeds(lab: Lab, count: int) -> list[int]:
    """Up to 25 seeds for whole runs: from 1 for the study's seed 1, from 26 for its seed 2."""
    first = 25 * (lab.seed - 1) % (MAX_SEED - 25) + 1
    return list(range(first, first + count))


def default_runs(lab: Lab) -> RunFolder:
    """The runs of `evolved-strategies`, whichever study asks for them."""
    settings = {"sweep.seed": run_seeds(lab, 6), **QUICK}
    full = {"sweep.seed": run_seeds(lab, 25)}
    return lab.beside("evolved-strategies").evolve(settings if lab.quick else full)[0]


def entries_of(run: RunFolder, pool: str) -> list[Entry]:
    """A run's champions, named by their seeds."""
    several = run.experiment.replicates > 1
    return [
        Entry.of_champion(
            lineage.title if several else f"seed {lineage.condition.seed}", pool, lineage, champion
        )
        for lineage, champion in run.champions()
    ]


def cohesive(champions: pd.DataFrame) -> pd.Series:
    """Whether each is not dispersed, and keeps half its prey or more in groups."""
    return (champions["label"] != "dispersed") & (champions["grouped_share"] >= 0.5)


def beside_the_paper(champions: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for label in dict.fromkeys([*PUBLISHED, *champions["label"]]):
        own = champions[champions["label"] == label]
        runs, survivors = PUBLISHED.get(label, (0, math.nan))
        row = {"strategy": label, "runs": len(own), "two_way": (own["variant"] == "two-way").sum()}
        row |= tables.spread("survivors", estimate(own["survivors"]))
        rows.append(row | {"published_runs": runs, "published_survivors": survivors})
    return pd.DataFrame(rows)


def mix_distance(champions: pd.DataFrame) -> float:
    """The share of the runs that would need another label to give the published mix."""
    table = beside_the_paper(champions)
    return float(abs(table["runs"] / len(champions) - table["published_runs"] / 25).sum() / 2)


def claim_mix(lab: Lab, claim: str, champions: pd.DataFrame, note: str = "") -> None:
    table = beside_the_paper(champions)
    chance = stats.MonteCarloMethod(n_resamples=9999, rng=np.random.default_rng(lab.seed))
    p = stats.fisher_exact(table[["runs", "published_runs"]].to_numpy().T, method=chance).pvalue
    counts = ", ".join(f"{row.runs} {row.strategy}" for row in table.itertuples())
    lab.claim(
        claim,
        published="11, 5, 4, 3 and 2 runs (Table 5.2)",
        measured=f"{counts}; distance {mix_distance(champions):.2f}, p = {p:.2g}",
        holds=len(champions) >= 25 and p > 0.05,
        criterion="in 25 runs, Fisher's exact test finds no difference at 5%",
        note=note,
    )
