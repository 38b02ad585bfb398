import csv
import io
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from preyevo.common import overrides
from preyevo.common.documents import read_json, read_toml
from preyevo.common.errors import InputError
from preyevo.common.files import csv_text, from_text, replacing
from preyevo.common.stats import difference, estimate

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end_reads_like_a_clean_file(tmp_path, encoding, end):
    for read, lines in (
        (read_toml, ['name = "Züblin"', "[prey]", "count = 5"]),
        (read_json, ['{"name": "Züblin",', '"prey": {"count": 5}}']),
    ):
        (tmp_path / "file").write_bytes(end.join(lines).encode(encoding))
        assert read(tmp_path / "file") == {"name": "Züblin", "prey": {"count": 5}}


@pytest.mark.parametrize(
    ("read", "raw", "message"),
    [
        (read_toml, b"a = 1\nb = = 2", "not valid TOML.*line 2"),
        (read_json, b'{"weights": [1,', "not valid JSON"),
        (read_json, b'{"a": 1, "a": 2}', "'a' is given twice"),
        (read_json, b"[1, 2]", "one JSON object"),
        (read_json, b"[" * 100_000, "not valid JSON"),
        (read_toml, b'a = 1\nname = "\xfc"', "line 2 is not Unicode"),
        (read_toml, b"#" * 10_000_001, "over the limit"),
    ],
    ids=range(7),
)
def test_a_broken_file_is_named(tmp_path, read, raw, message):
    (tmp_path / "broken").write_bytes(raw)
    with pytest.raises(InputError, match=f"broken: .*{message}"):
        read(tmp_path / "broken")


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "kept.txt"
    path.write_text("old")
    with pytest.raises(InputError, match="No space"), replacing(path) as draft:
        draft.write_text("half")
        raise OSError(28, "No space left on device")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@given(st.text("=+-@'a1, \"\t", min_size=1))
def test_text_stays_text_in_csv(text):
    ((cell,),) = csv.reader(io.StringIO(csv_text([[text]])))
    assert cell[0] not in "=+-@\t"
    assert from_text(cell) == text


def test_overrides_are_toml_or_words():
    settings = overrides.parse(["a.b=1", "a.c = [1, 2.5]", "d=false", "e=one-point", "f.g.h={i=1}"])
    tables = {"a": {"z": 0}}
    assert overrides.apply(tables, settings) == {
        "a": {"z": 0, "b": 1, "c": [1, 2.5]},
        "d": False,
        "e": "one-point",
        "f": {"g": {"h": {"i": 1}}},
    }
    assert tables == {"a": {"z": 0}}
    with pytest.raises(InputError, match="KEY=VALUE"):
        overrides.parse(["prey.count"])


def test_intervals_are_students_and_welchs():
    a, b = [1.0, 4.0, 2.0, 8.0], [0.5, 0.7, 0.1]
    assert estimate([*a, math.nan])[1:] == pytest.approx(
        stats.ttest_1samp(a, 0).confidence_interval()
    )
    welch = stats.ttest_ind(a, b, equal_var=False).confidence_interval()
    assert difference(a, b)[1:] == pytest.approx(welch)
