"""Long and wide tables: their layouts, clocks, gaps and headings."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from preyevo.sim.tracks import read_tracks
from tests.sim.tracks.samples import (
    ANGLE,
    HEADING,
    POSITION,
    assert_at,
    long,
    refused,
    save,
    swim,
    text_of,
    wide,
)

DEEP = np.dstack([POSITION, swim(seed=1)[0][..., 1:] + 2000])


def headless(table):
    return text_of(table, header=False)


def renamed(names):
    return long().set_axis(names.split(","), axis=1)


def blocks():
    return wide()[["frame", *(f"{axis}{n}" for axis in "xy" for n in range(1, 5))]]


LAYOUTS = {
    "long": long(),
    "long, by animal": long().sort_values(["id", "frame"]),
    "long, reversed columns": long().iloc[:, ::-1],
    "long, other names": renamed("Frame number,Fish ID,PosX,PosY"),
    "long, units": renamed("frame,track_id,x (px),y (px)"),
    "long, TrackMate's names": renamed("FRAME,TRACK_ID,POSITION_X,POSITION_Y"),
    "long, an index": text_of(long(), index=True),
    "long, letters": long().assign(id=lambda t: t.id.map(dict(enumerate("ABCD")))),
    "long, ids past 9": long().assign(id=lambda t: "f" + (t.id + 8).astype(str)),
    "long, ids with #": long().assign(id=lambda t: "#" + t.id.astype(str)).iloc[:, [1, 0, 2, 3]],
    "long, other measures": long().assign(vx=1, vy=2, x_smooth=3, y_smooth=4, vel_x=5, vel_y=6),
    "long, a row counter named id": renamed("frame,fish,x,y").assign(id=range(160)),
    "long, no header": headless(long()),
    "long, no header, id first": headless(long().iloc[:, [1, 0, 2, 3]]),
    "long, no header, letters": headless(long().assign(id=[*"ABCD"] * 40)),
    "long, numpy's notation": text_of(long().astype(float), float_format="%.18e"),
    "long, a flat z": long().assign(z=0),
    "wide": wide(),
    "wide, letters": wide().rename(
        columns=lambda c: c.translate({49 + n: f"_{a}" for n, a in enumerate("KLMN")})
    ),
    "wide, no header, frames and times": headless(
        wide().set_index(["frame", np.arange(40) / 25]).reset_index()
    ),
    "wide, no frames": wide().iloc[:, 1:],
    "wide, an index": text_of(wide().iloc[:, 1:], index=True),
    "wide, names first": wide(name="fish{animal}_{axis}"),
    "wide, glued": wide(name="FISH{animal}{axis}"),
    "wide, dotted": wide(name="{axis}.{animal}"),
    "wide, x before y": blocks(),
    "wide, pairs": wide(name="{axis}"),
    "wide, two header rows": ",a,,b,,c,,d,\n" + text_of(wide(name="{axis}")),
    "wide, no header": headless(wide()),
    "wide, no header or frames": headless(wide().iloc[:, 1:]),
    "wide, pandas's numbers": pd.DataFrame(POSITION.reshape(40, -1)),
    "wide, pandas's numbers and index": pd.DataFrame(POSITION.reshape(40, -1)).to_csv(),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_is_found_and_named(tmp_path, layout):
    found = read_tracks(save(tmp_path, LAYOUTS[layout]), fps=25)
    assert_at(found)
    assert (found.fps, found.identities, found.warnings, found.heading) == (25, True, (), None)
    assert f"a {layout[:4]} table" in found.notes[0]


@pytest.mark.parametrize("table", [long(DEEP), wide(DEEP)])
def test_three_dimensions(tmp_path, table):
    assert_at(read_tracks(save(tmp_path, table), fps=25), DEEP)


def test_a_headless_table_of_more_animals_than_frames(tmp_path):
    position = swim(12, 30)[0]
    assert_at(read_tracks(save(tmp_path, headless(long(position))), fps=5), position)


AMBIGUOUS = [
    (renamed("n,who,a,b"), "no columns of x and y", "frame=n,id=WHO,x=a,y=4"),
    (renamed("n,who,a,b"), "no columns of x and y", "frame,id,x,y"),
    (renamed("frame,who,x,y"), "no column that is known to be an id", "id=who"),
    (renamed("n,id,x,y"), "no column of frames or times", "frame=n"),
    (long().assign(fish=lambda t: t.id, animal=0), "could each be the id", "id=fish"),
    (renamed("frame,id,x1,y1").assign(x2=0, y2=0), "several positions", "x=x1,y=y1"),
    (
        wide(name="f{animal}_{axis}").assign(f1_x_raw=1, f1_y_raw=2),
        "different animals, or different measures",
        "x=f*_x,y=f*_y",
    ),
    (headless(long().assign(area=7)), "3 columns beside frame and id", "frame,id,x,y,-"),
    (headless(blocks()), "all x and then all y", "frame,x...,y..."),
    (headless(wide(DEEP)), "triples", "frame,x,y,-,..."),
    (headless(wide().assign(area=7)), "not pairs", "frame,x,y,x,y,x,y,x,y,-"),
]


@pytest.mark.parametrize(("content", "cause", "columns"), AMBIGUOUS, ids=range(len(AMBIGUOUS)))
def test_an_ambiguous_table_names_the_cause_and_columns_settles_it(
    tmp_path, content, cause, columns
):
    path = save(tmp_path, content)
    refused(path, f"{cause}.*--columns", fps=25)
    assert_at(read_tracks(path, fps=25, columns=columns))


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("fram=frame", "Did you mean 'frame'"),
        ("x=posx", "no column 'posx'"),
        ("x=9", "count from 1 to 4"),
        ("x=x,y=x", "both x and y"),
        ("x=x,x=y", "twice"),
        ("x=x,y", "not role=column"),
        ("frame,id,x", "does not fit"),
        ("id,frame,x,y", "the header has 'id' in column 2"),
        ("...", "does not fit"),
    ],
)
def test_a_wrong_columns_flag(tmp_path, columns, cause):
    refused(save(tmp_path, long()), cause, fps=25, columns=columns)


def timed(times, name="time"):
    return wide(swim(len(times))[0]).assign(frame=times).rename(columns={"frame": name})


@pytest.mark.parametrize(
    ("times", "name", "fps"),
    [
        (np.arange(40) / 25, "time", 25),
        ((np.arange(400) / 28).round(3), "seconds", 28),
        ((np.arange(400) / 30).round(2), "t", 30),
        ((np.arange(400) / 60).round(2), "t", 60),
        ((np.arange(900) * 1.001 / 30).round(3), "time", 30 / 1.001),
        ((np.arange(40) * 1000 / 30).round(), "time_ms", 30),
        (np.arange(40) * 2, "Time (s)", 0.5),
        (1.7e9 + np.arange(40) / 12.5, "timestamp", 12.5),
        ([f"0:00:{frame / 20:06.3f}" for frame in range(40)], "time", 20),
        ([f"2024-05-06T10:00:{frame / 20:06.3f}" for frame in range(40)], "timestamp", 20),
    ],
)
def test_the_rate_comes_from_the_times(tmp_path, times, name, fps):
    found = read_tracks(save(tmp_path, timed(times, name)))
    assert (found.frames, found.warnings) == (len(times), ())
    assert found.fps == pytest.approx(fps, rel=1e-9)


@pytest.mark.parametrize("table", [long(), timed(np.arange(40)), timed(np.arange(40) * 40.0)])
def test_a_file_without_a_sure_rate_asks_for_it(tmp_path, table):
    refused(save(tmp_path, table), "--fps")
    found = read_tracks(tmp_path / "tracks.csv", fps=25)
    assert (found.fps, found.frames, found.warnings) == (25, 40, ())


@pytest.mark.parametrize("fps", [10, 24, 30, 50])
def test_fps_overrules_the_file_with_a_warning(tmp_path, fps):
    found = read_tracks(save(tmp_path, timed(np.arange(40) / 25)), fps=fps)
    assert (found.fps, found.frames) == (fps, 40)
    assert "gives 25 frames a second" in found.warnings[0]


def test_coarsely_rounded_times_are_not_taken_for_gaps(tmp_path):
    path = save(tmp_path, timed((np.arange(400) / 70).round(2)))
    refused(path, "may be rounded.*--fps")
    found = read_tracks(path, fps=70)
    assert (found.frames, found.warnings) == (400, ())


@pytest.mark.parametrize("fps", [0, -1, np.nan, np.inf])
def test_an_impossible_rate(tmp_path, fps):
    with pytest.raises(ValueError, match="--fps"):
        read_tracks(save(tmp_path, long()), fps=fps)


def test_thinned_frames_lower_the_rate(tmp_path):
    found = read_tracks(save(tmp_path, long().assign(frame=lambda t: 5 * t.frame + 60)), fps=30)
    assert_at(found)
    assert (found.fps, found.start) == (6, 2)


@pytest.mark.parametrize(
    "times",
    [
        np.random.default_rng(0).uniform(0.01, 0.09, 40).cumsum(),
        np.append(np.arange(20) * 0.04, 0.8 + np.arange(20) * 0.05),
    ],
)
def test_uneven_times_are_refused(tmp_path, times):
    path = save(tmp_path, timed(times))
    refused(path, "uneven time steps")
    assert_at(read_tracks(path, fps=25, columns="time=none"))


def test_jitter_is_warned_of(tmp_path):
    times = np.arange(40) / 25 + np.random.default_rng(0).uniform(-0.005, 0.005, 40)
    found = read_tracks(save(tmp_path, timed(times)))
    assert found.fps == pytest.approx(25, rel=0.01)
    assert "uneven" in found.warnings[0]


@given(st.integers(0, 1000), st.sampled_from([12.5, 24, 30, 50]), st.booleans())
def test_rows_may_be_missing_and_in_any_order(tmp_path_factory, seed, fps, by_time):
    rng = np.random.default_rng(seed)
    lost = (rng.random((40, 4)) < 0.1) | (rng.random((40, 1)) < 0.1)
    lost[[0, -1]] = False
    table = long(time=(np.arange(40) / fps).round(3).repeat(4))[~lost.ravel()]
    table = table.drop(columns=["frame"] * by_time).sample(frac=1, random_state=seed)
    found = read_tracks(save(tmp_path_factory.getbasetemp(), table))
    assert_at(found, np.where(lost[..., None], np.nan, POSITION))
    assert found.fps == fps


@pytest.mark.parametrize("mark", ["", "NaN", "NA", "n/a", "inf", "-Inf", "-", 0, -1, -999, 3.4e38])
@pytest.mark.parametrize("row", [0, 7])
def test_marks_of_a_lost_animal_are_gaps(tmp_path, mark, row):
    table, expected = wide().astype(object), POSITION.copy()
    table.loc[row : row + 2, ["x2", "y2"]] = mark
    expected[row : row + 3, 1] = np.nan
    for content in (table, headless(table)):
        assert_at(read_tracks(save(tmp_path, content), fps=25), expected)


def test_an_animal_may_truly_be_at_the_origin(tmp_path):
    for origin in (POSITION[0, 0], POSITION[20, 2]):
        assert_at(read_tracks(save(tmp_path, long(POSITION - origin)), fps=25), POSITION - origin)


def test_half_a_position_is_a_gap(tmp_path):
    table = long()
    table.loc[5, "y"] = np.nan
    assert np.isnan(read_tracks(save(tmp_path, table), fps=25).position[1, 1]).all()


def test_rows_of_empty_cells_where_rows_are_frames(tmp_path):
    position = POSITION.copy()
    position[5] = np.nan
    found = read_tracks(save(tmp_path, wide(position).iloc[:, 1:]), fps=25)
    assert_at(found, np.delete(POSITION, 5, axis=0))
    assert "line 7) were left out" in found.warnings[0]
    position[9, 1] = np.nan  # so this file is known to leave gaps empty
    found = read_tracks(save(tmp_path, wide(position).iloc[:, 1:]), fps=25)
    assert_at(found, position)
    assert "were taken for frames" in found.warnings[0]


def test_repeated_rows(tmp_path):
    table = pd.concat([long(), long()[8:9]], ignore_index=True)
    found = read_tracks(save(tmp_path, table), fps=25)
    assert_at(found)
    assert "repeat" in found.warnings[0]
    table.loc[160, "x"] += 1
    refused(save(tmp_path, table), "lines 10 and 162 give different positions", fps=25)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (long().assign(frame=lambda t: t.frame / 2), "0.5, which is not whole"),
        (long().assign(frame=lambda t: t.frame.where(t.index != 3)), "line 5 has a position"),
        (long().assign(id=range(160)), "another id in every row"),
        (long().assign(x=np.nan), "no position"),
        (wide().drop(columns="y3"), "do not pair up in 'x3'"),
        (renamed("frame,id,x (cm),y (mm)"), "cm and mm"),
        (timed(np.arange(40), "time (fortnights)"), "unknown unit"),
    ],
)
def test_faulty_tables(tmp_path, table, cause):
    refused(save(tmp_path, table), cause, fps=25)


@pytest.mark.parametrize(
    ("table", "doubt"),
    [
        (long().assign(trial=lambda t: t.id // 2), "'trial' has 2 values"),
        (long().assign(id=lambda t: t.id.where(t.index != 3, 33)), "misspelt"),
        (long().assign(id=lambda t: t.id.where(t.index != 3, -1)), "have no id"),
        (long().assign(id=lambda t: t.id.astype(str).where(t.index != 3, "NA")), "have no id"),
        (long().assign(id=[*"aAbc"] * 40), "letter case"),
    ],
)
def test_doubtful_tables(tmp_path, table, doubt):
    assert doubt in read_tracks(save(tmp_path, table), fps=25).warnings[0]


def test_names_stay_text(tmp_path):
    names = ["007", "<script>", "=1+1", "NA"]
    found = read_tracks(save(tmp_path, long().assign(id=names * 40)), fps=25)
    assert found.names == tuple(names)


@pytest.mark.parametrize(
    "axis",
    [
        {"heading": ANGLE},
        {"angle": np.degrees(ANGLE) % 360},
        {"orientation_deg": np.degrees(ANGLE)},
        {"heading_x": 2 * HEADING[..., 0], "heading_y": 2 * HEADING[..., 1]},
        {"head_x": (POSITION + HEADING)[..., 0], "head_y": (POSITION + HEADING)[..., 1]},
    ],
    ids=lambda axis: next(iter(axis)),
)
def test_the_body_axis_is_used(tmp_path, axis):
    found = read_tracks(save(tmp_path, long(**axis)), fps=25)
    assert_at(found)
    np.testing.assert_allclose(found.heading, HEADING, atol=1e-9)


def test_fish_that_hold_station_keep_their_body_axis(tmp_path):
    still = POSITION[0] + np.random.default_rng(0).normal(0, 0.1, POSITION.shape)
    found = read_tracks(save(tmp_path, long(still, heading=np.zeros(160))), fps=25)
    assert (found.heading == (1, 0)).all()
    assert found.identities


@pytest.mark.parametrize("angle", [-ANGLE, np.pi / 2 - ANGLE, ANGLE % np.pi])
def test_angles_of_another_convention_are_not_used_unless_named(tmp_path, angle):
    path = save(tmp_path, long(angle=angle))
    found = read_tracks(path, fps=25)
    assert found.heading is None
    assert "'angle' were not used" in found.warnings[0]
    told = read_tracks(path, fps=25, columns="heading=angle")
    np.testing.assert_allclose(told.heading[..., 0], np.cos(angle))


@pytest.mark.parametrize("animals", [3, 10, 60])
@pytest.mark.parametrize("mixing", ["none", "sorted", "shuffled", "swapped"])
def test_columns_that_are_not_identities(tmp_path, animals, mixing):
    position, rng = swim(150, animals, seed=3)[0], np.random.default_rng(0)
    position[..., 0] -= position[75, :, 0] - rng.normal(0, 5, animals)  # so that paths cross
    order = np.tile(np.arange(animals), (150, 1))
    if mixing == "sorted":
        order = position[..., 0].argsort(axis=1)
    elif mixing != "none":
        order = rng.permuted(order, axis=1).repeat(1 if mixing == "shuffled" else 4, axis=0)[:150]
    mixed = np.take_along_axis(position, order[..., None], axis=1)
    found = read_tracks(save(tmp_path, wide(mixed)), fps=25)
    assert found.identities == (mixing == "none")
    assert ("not identities" in "".join(found.warnings)) == (mixing != "none")


def test_a_file_of_fish_in_single_file_has_identities(tmp_path):
    time, place = np.indices((60, 8))
    position = np.dstack([3.0 * time + 4 * place, 0.1 * place])
    assert read_tracks(save(tmp_path, wide(position)), fps=25).identities


def test_detections_without_ids(tmp_path):
    found = read_tracks(save(tmp_path, long().drop(columns="id")), fps=25)
    assert not found.identities
    np.testing.assert_allclose(found.position[..., 0], np.sort(POSITION[..., 0]))
