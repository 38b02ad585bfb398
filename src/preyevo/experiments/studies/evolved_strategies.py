"""The main study of Kunz, Züblin & Hemelrijk 2006, numbered as in Kunz 2011, chapter 5."""

import math

import numpy as np
import pandas as pd
from scipy import stats

from preyevo.common.files import write_text
from preyevo.common.stats import Estimate, difference, estimate
from preyevo.evo.folder import RunFolder
from preyevo.evo.seeds import MAX_SEED
from preyevo.experiments.reports import figures, tables
from preyevo.experiments.reports.entries import Entry
from preyevo.experiments.studies.common import near, share
from preyevo.experiments.studies.lab import Lab

# Table 5.2: runs, and mean survivors.
PUBLISHED = {
    "schooling": (11, 80),
    "milling": (5, 82),
    "oscillating": (4, 78),
    "compact": (3, 69),
    "swarming": (2, 62),
}
_QUICK = {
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


def study(lab: Lab) -> None:
    """Kunz, Züblin & Hemelrijk 2006: the strategies that evolve against a confusable predator.

    25 runs of 100 generations with the default settings (quick: 6 short runs of 6 generations,
    whose survivors cannot be compared with the paper's). A champion's survivors are its mean over
    30 episodes that never chose it, and its label and measures come from 5 of those. The classifier
    gives our labels; a human observer gave the paper's. Intervals are across runs. The study's
    seed 1 gives the runs `preyevo evolve --seed 1` to `--seed 25`, and its seed 2 the next 25.
    """
    first = 25 * (lab.seed - 1) % (MAX_SEED - 25) + 1
    seeds = list(range(first, first + (6 if lab.quick else 25)))
    run = lab.evolve({"sweep.seed": seeds, **(_QUICK if lab.quick else {})})
    entries = [
        Entry.of_champion(f"seed {lineage.condition.seed}", lab.study, lineage, champion)
        for lineage, champion in run.champions()
    ]
    champions = tables.champions(entries)
    _claim_strategies(lab, champions)
    _claim_measures(lab, champions)
    lab.table("strategies", beside_the_paper(champions), "Table 5.2, ours and published.")
    with lab.figure("measures", "Each champion. After Figure 5.4.", size=(9, 3.4)) as figure:
        figures.draw_measures(figure, champions)
    with lab.figure("map", "Each champion's polarisation and rotation.", size=(6.4, 4.6)) as figure:
        figures.draw_map(figure, champions)
    with lab.figure("timeline", "When each strategy appeared.") as figure:
        figures.draw_timeline(figure, tables.timeline(entries))
    _keep(lab, run)


def beside_the_paper(champions: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for label in dict.fromkeys([*PUBLISHED, *champions["label"]]):
        own = champions[champions["label"] == label]
        runs, survivors = PUBLISHED.get(label, (0, math.nan))
        row = {"strategy": label, "runs": len(own), "two_way": (own["variant"] == "two-way").sum()}
        row |= tables.spread("survivors", estimate(own["survivors"]))
        rows.append(row | {"published_runs": runs, "published_survivors": survivors})
    return pd.DataFrame(rows)


def _claim_strategies(lab: Lab, champions: pd.DataFrame) -> None:
    table, runs = beside_the_paper(champions).set_index("strategy"), len(champions)
    cohesive = ((champions["label"] != "dispersed") & (champions["grouped_share"] >= 0.5)).sum()
    lab.claim(
        "Every run evolves a cohesive strategy",
        published="25 of 25",
        measured=f"{cohesive} of {runs}; share {share(cohesive, runs):.2f}",
        holds=cohesive == runs,
        criterion="no champion is dispersed, and each keeps half its prey or more in groups",
    )
    schools = table.loc["schooling", "runs"]
    lab.claim(
        "Schooling is the commonest strategy",
        published="11 of 25 (Table 5.2)",
        measured=f"{schools} of {runs}; share {share(schools, runs):.2f}",
        holds=schools > table["runs"].drop("schooling").max(),
        criterion="more runs than any other label",
    )
    counts = table[["runs", "published_runs"]].to_numpy()
    chance = stats.MonteCarloMethod(n_resamples=9999, rng=np.random.default_rng(lab.seed))
    p = stats.fisher_exact(counts.T, method=chance).pvalue
    lab.claim(
        "The strategies evolve in the published mix",
        published="11, 5, 4, 3 and 2 runs (Table 5.2)",
        measured=", ".join(f"{n} {label}" for label, n in table["runs"].items()) + f"; p = {p:.2g}",
        holds=p > 0.05,
        criterion="Fisher's exact test finds no difference at 5%",
    )
    published = sum(n * survivors for n, survivors in PUBLISHED.values()) / 25
    survivors = estimate(champions["survivors"])
    lab.claim(
        "About three quarters of the prey survive",
        published=f"{published:.1f} of 100, over all runs (Table 5.2)",
        measured=f"{survivors:.1f}",
        holds=near(survivors.mean, published, 0.1),
        criterion="within 10%",
    )


def _claim_measures(lab: Lab, champions: pd.DataFrame) -> None:
    density = rank_correlation(champions["nnd"], champions["survivors"])
    lab.claim(
        "Denser groups are safer",
        published="a tendency (Figure 5.4, left)",
        measured=f"rank correlation of NND and survivors {density:.2f}",
        holds=density.high < 0,
        criterion="the interval lies below 0",
    )
    moving, still = (champions[champions["moving"].eq(flag)] for flag in (True, False))
    for claim, column, panel in (
        ("Moving groups lose more strays", "solitude", "right"),
        ("Moving groups are more coordinated", "coordination", "middle"),
    ):
        gap = difference(moving[column], still[column])
        lab.claim(
            claim,
            published=f"higher {column} than stationary groups (Figure 5.4, {panel})",
            measured=f"{column} higher by {gap:.2f}; {len(moving)} moving, {len(still)} stationary",
            holds=gap.low > 0,
            criterion="the interval lies above 0",
        )


def rank_correlation(first: pd.Series, second: pd.Series) -> Estimate:
    """Spearman's, with the interval of Bonett & Wright 2000."""
    rho = float(stats.spearmanr(first, second).statistic)
    half = stats.norm.ppf(0.975) * math.sqrt((1 + rho**2 / 2) / (len(first) - 3))
    middle = math.atanh(np.clip(rho, -0.9999, 0.9999))
    return Estimate(rho, math.tanh(middle - half), math.tanh(middle + half))


def _keep(lab: Lab, run: RunFolder) -> None:
    """Copy the run's small files out of the work folder."""
    copies = {
        f"champions/seed-{each.condition.seed:02}.json": run.champion_path(each)
        for each in run.lineages()
    }
    for name, path in (copies | {"summary.json": run.path / "summary.json"}).items():
        write_text(lab.folder / name, path.read_text("utf-8"))
    lab.captions["summary.json"] = "Every champion, with its weights, seeds and measures."
    lab.captions["champions"] = "Their genomes, for `evaluate`, `classify` and `replay`."
