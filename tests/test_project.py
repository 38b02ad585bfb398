"""The manual and the wheel."""

import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

from preyevo.experiments.settings import load_experiment

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("results/**/*.md")]


def test_the_settings_page_is_current():
    page = subprocess.check_output([sys.executable, "-m", "preyevo.experiments.manual"])
    assert page == (ROOT / "docs" / "settings.md").read_bytes(), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_wheel_holds_every_file_of_the_package(tmp_path):
    source = tmp_path / "source"
    shutil.copytree(
        ROOT / "src", source / "src", ignore=shutil.ignore_patterns("__pycache__", "*.egg-info")
    )
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    wanted = {
        p.relative_to(source / "src").as_posix() for p in source.glob("src/**/*") if p.is_file()
    }
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path]
    subprocess.run([*command, source], check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    assert wanted - set(zipfile.ZipFile(wheel).namelist()) == set()


def test_the_python_example_runs(tmp_path):
    code = re.search(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.DOTALL)[
        1
    ]
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert "(301, 100, 2)" in printed
    assert (tmp_path / "two.html").exists()


def test_the_manuals_experiments_are_valid():
    examples = re.findall(
        r"```toml\n(.*?)```", (ROOT / "docs" / "evolving.md").read_text(), re.DOTALL
    )
    assert [len(load_experiment(tomllib.loads(text)).conditions) for text in examples] == [1, 6, 1]
