import csv
import json
import math

import pandas as pd
import pytest

import preyevo
from preyevo.evo.executors import open_executor
from preyevo.experiments.studies import STUDIES
from preyevo.experiments.studies.evolved_strategies import beside_the_paper, rank_correlation
from preyevo.experiments.studies.lab import Lab

CALLS = []


def square(x):
    CALLS.append(x)
    return {"square": x * x, "nothing": math.nan}


@pytest.mark.parametrize(
    "study",
    [
        name if name == "huth-wissel-1992" else pytest.param(name, marks=pytest.mark.slow)
        for name in STUDIES
    ],
)
def test_its_quick_form_states_claims_and_writes_them_up(study, tmp_path):
    claims = preyevo.reproduce(study, quick=True, out=tmp_path)
    assert len(claims) >= 3
    assert all(each.published and each.measured and each.criterion for each in claims)
    with (tmp_path / study / "claims.csv").open(encoding="utf-8") as file:
        assert [row["holds"] for row in csv.DictReader(file)] == [str(c.holds) for c in claims]
    assert f"preyevo reproduce {study} --seed 1 --quick" in (
        tmp_path / study / "README.md"
    ).read_text("utf-8")
    assert list((tmp_path / study).glob("*.png"))


def test_a_study_resumes_where_it_stopped(tmp_path):
    with open_executor(1) as executor:
        lab = Lab("test", tmp_path, executor, seed=1, quick=True, shown=False)
        lab.map("squares", square, [(1,), (2,)])
        with (tmp_path / "work" / "squares.jsonl").open("a") as file:
            file.write('\n["cut sh')
        CALLS.clear()
        results = lab.map("squares", square, [(2,), (3,), (1,)])
        again = lab.map("squares", square, [(2,), (3,), (1,)])
    assert CALLS == [3]
    assert [each["square"] for each in results] == [4, 9, 1]
    assert json.dumps(again) == json.dumps(results)


def test_the_table_beside_the_papers_keeps_absent_and_unpublished_strategies():
    ours = {"label": ["milling", "milling", "mixed"], "variant": ["two-way", "one-way", ""]}
    table = beside_the_paper(pd.DataFrame(ours | {"survivors": [80, 90, 50]})).set_index("strategy")
    assert table["runs"].tolist() == [0, 2, 0, 0, 0, 1]
    assert table["published_runs"].tolist() == [11, 5, 4, 3, 2, 0]
    assert table.loc["milling", ["two_way", "survivors"]].tolist() == [1, 85]


def test_rank_correlation_of_a_worked_case():
    found = rank_correlation(pd.Series([1, 2, 3, 4, 50]), pd.Series([2, 1, 4, 3, 5]))
    assert found.mean == pytest.approx(1 - 6 * 4 / (5 * 24))
    assert math.atanh(found.high) - math.atanh(0.8) == pytest.approx(
        1.96 * math.sqrt(0.66), rel=1e-4
    )
