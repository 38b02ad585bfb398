"""A map of the strategies that the network of Kunz, Züblin & Hemelrijk 2006 can hold."""

import numpy as np
import pandas as pd

from preyevo.common.stats import estimate
from preyevo.evo.search import USUAL_MAP
from preyevo.experiments.reports import figures, searches, tables
from preyevo.experiments.reports.page import Page
from preyevo.experiments.reports.sections import atlas
from preyevo.experiments.studies.comparing import evolve_sets
from preyevo.experiments.studies.evolving import PUBLISHED
from preyevo.experiments.studies.lab import Lab

SETTINGS = {
    "search.algorithm": "map-elites",
    "search.fitness": "survival-time",
    "search.generations": 80,
    "search.episodes": 1,
    "search.final_episodes": 3,
    "search.report_episodes": 10,
}


def study(lab: Lab) -> None:
    """Which strategies can these prey have, and how safe is each?

    MAP-Elites fills a grid of polarisation, rotation and the amplitude of oscillation with the
    genomes that live longest before the confusable predator. Collisions cost nothing here. There
    are 3 runs of 80 generations of 30 genomes (quick: 2 brief runs, which only show that the study
    runs). Each elite is placed by the first 200 s of 3 fresh episodes. Its survivors are from 10
    others, and its label from 3 of those. The map takes each cell's best elite from any run.
    """
    entries = evolve_sets(lab, {lab.study: SETTINGS}, 3)
    found = searches.elites(entries)
    cells = searches.atlas(found).drop(columns="file")
    every = searches.atlas([(entry, elite) for entry in entries for elite in entry.atlas or ()])
    counts = cells["label"].value_counts()
    lab.claim(
        "The map holds all five of the paper's strategies",
        published=", ".join(PUBLISHED),
        measured=f"of {len(cells)} cells: " + ", ".join(f"{n} {s}" for s, n in counts.items()),
        holds=all(label in counts for label in PUBLISHED),
        criterion="each is the label of a cell",
    )
    reached = every[every["label"].isin(list(PUBLISHED))].groupby("name")["label"].nunique()
    lab.claim(
        "So does each run's own map",
        published="not run",
        measured=f"{', '.join(map(str, reached))} strategies, in "
        f"{estimate(every.groupby('name').size()):.0f} cells a run",
        holds=(reached == len(PUBLISHED)).sum() == len(entries),
        criterion="all five in every run",
    )
    safe = cells.loc[cells["survivors_low"] > 50, "label"].value_counts()
    lab.claim(
        "Each strategy can keep most prey alive",
        published="62 to 82 survivors (Table 5.2)",
        measured="such cells: " + ", ".join(f"{safe.get(s, 0)} {s}" for s in PUBLISHED),
        holds=all(label in safe for label in PUBLISHED),
        criterion="each has a cell whose interval lies above 50 survivors",
    )
    weights = np.array([elite.genes["weights"] for _, elite in found])
    genes = pd.DataFrame(weights).rename(columns=lambda k: f"gene.weights.{k + 1}")
    lab.table("atlas", cells.join(genes), "Each cell's elite.")
    by_run = every.groupby(["label", "name"])["survivors"].max().reset_index()
    lab.table(
        "strategies",
        tables.means(by_run, ["label"], ["survivors"]),
        "The survivors of each strategy's safest cell, across the runs that found it. As the "
        "safest of several, they are a little flattered.",
    )
    with lab.figure("atlas", "Survivors over the map.", size=(9.3, 3.6)) as figure:
        figures.draw_atlas(figure, cells, USUAL_MAP, 100)
    page = Page(lab.folder / "atlas.html", "An atlas of strategies")
    atlas.add(page, entries, lab.shown)
    page.save()
    lab.captions["atlas.html"] = "The same map, in which a click on a cell plays its genome."
