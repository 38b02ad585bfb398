"""Prey steered by a one-layer network (Kunz, Züblin & Hemelrijk 2006).

A prey's field is cut into sectors and rings. A counting ring gives the network the number of
neighbours in each area; a heading ring gives their mean heading relative to the prey's own. The
right side mirrors the left, so a count's weight changes sign there and a heading's weight does not.
"""

import math
from functools import cache
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from preyevo.common.section import Length, setting
from preyevo.sim.jit import lean
from preyevo.sim.lanes import WIDTH, carve, convert, lane_numbers, load, reinterpret, store, where
from preyevo.sim.maths import TAU, clip, sincos32, tanh32, wrap
from preyevo.sim.prey import cells, census
from preyevo.sim.prey.base import Prey, model_name
from preyevo.sim.prey.census import EAST, FACING, NORTH, SECTORS, SMALL, TURN, Squares
from preyevo.sim.school import HEADING, Record, X, Y, columns_for
from preyevo.sim.world import World

Weight = Annotated[float, Field(ge=-1e6, le=1e6)]
_DRIVE, _ROWS = cells.ROWS, cells.ROWS + 1
_MOST_SECTORS, _MOST_RINGS = 360, 16
_MOST_PARTS = _MOST_RINGS * _MOST_SECTORS // SECTORS
_ROUND = 1.5 * 2.0**52  # adding this leaves the nearest integer in a float64's low bits


class Neural(Prey):
    """Evolved prey, steered by a network (Kunz, Züblin & Hemelrijk 2006)."""

    model: str = model_name("neural")
    weights: tuple[Weight, ...] = setting(
        (),
        "The left side's weights: ring by ring from the inside, each from front to back. "
        "None given means all 0.",
    )
    speed: float = setting(0.3, "The swimming speed.", unit="m/s", ge=0, le=1e3)
    max_turn: float = setting(40.0, "The largest turn in a step.", unit="°", ge=0, le=180)
    blind_angle: float = setting(60.0, "The blind angle behind.", unit="°", ge=0, le=359)
    sectors: int = setting(
        6, "The number of equal sectors; an even number.", ge=2, le=_MOST_SECTORS
    )
    rings: tuple[Length, ...] = setting(
        (0.3, 1.0, 5.0),
        "The outer radius of each ring.",
        unit="m",
        min_length=1,
        max_length=_MOST_RINGS,
    )
    heading_rings: tuple[int, ...] = setting(
        (2,), "The rings, counted from 1, that give mean headings. The others give counts."
    )
    softness: float = setting(
        1.5, "The output is 1 / (1 + exp(-input / softness)) - 0.5.", ge=1e-6, le=1e6
    )
    turn_scale: float = setting(360.0, "The turn is the output times this.", unit="°", ge=0, le=1e6)

    genes: ClassVar[dict[str, tuple[float, float]]] = {"weights": (-1.0, 1.0)}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.sectors % 2:
            raise ValueError(f"prey.sectors = {self.sectors} must be even, as the sides mirror")
        if list(self.rings) != sorted(set(self.rings)):
            raise ValueError(f"prey.rings = {list(self.rings)} must grow from first to last")
        if not all(1 <= ring <= len(self.rings) for ring in self.heading_rings):
            raise ValueError(
                f"prey.heading_rings = {list(self.heading_rings)} must be numbers from 1 to "
                f"{len(self.rings)}, the number of prey.rings, or else []"
            )
        wanted = len(self.rings) * self.sectors // 2
        if self.weights and len(self.weights) != wanted:
            raise ValueError(
                f"prey.weights has {len(self.weights)} numbers, but {len(self.rings)} rings × "
                f"{self.sectors // 2} sectors a side need {wanted}"
            )
        return self

    def gene_values(self, key: str) -> Any:
        if key == "weights" and not self.weights:
            return (0.0,) * (len(self.rings) * self.sectors // 2)
        return getattr(self, key)

    def field_weights(self) -> np.ndarray:
        """(rings, sectors): each area's weight, from the right rear to the left rear."""
        left = np.reshape(self.gene_values("weights"), (len(self.rings), -1))
        sign = [[1 if ring + 1 in self.heading_rings else -1] for ring in range(len(self.rings))]
        return np.hstack([sign * left[:, ::-1], left])

    def work_rows(self) -> int:
        return _ROWS + math.ceil(census.ROWS * census.COLUMNS / 2 / columns_for(self.count))

    def constants(self, world: World) -> dict[str, Any]:
        parts, radii, edges, areas = _plan(
            self.sectors, self.blind_angle, self.rings, self.heading_rings
        )
        units = np.array([[1], [1], [1], [TAU / TURN]])
        return {
            "parts": parts,
            "radii": radii,
            "edges": edges,
            "weights": (np.append(self.field_weights(), 0.0)[areas] * units).astype(np.float32),
            "reach": self.rings[-1],
            "stride": self.speed * world.dt,
            "max_turn": math.radians(self.max_turn),
            # 1 / (1 + exp(-x)) - 0.5 = tanh(x / 2) / 2
            "gain": 0.5 / self.softness,
            "turn_scale": 0.5 * math.radians(self.turn_scale),
        }

    @staticmethod
    @lean
    def step(
        school: np.ndarray, n: int, p: Record, world: Record, rng: np.ndarray, work: np.ndarray
    ) -> None:
        pad = carve(work, census.ROWS, census.COLUMNS)
        table = carve(work[len(work) - _ROWS :], _ROWS, 2 * work.shape[1])
        scale = 2.0**32 / (world.period or _span(school, n, p.reach))
        _lay_out(school, n, scale, table)
        across = cells.across(n, p.reach * scale)
        if n > SMALL:
            cells.sort(table, n, across)
        for part in range(p.parts):
            inner, middle, outer = p.radii[part, 0], p.radii[part, 1], p.radii[part, 2]
            squares = (inner * scale) ** 2, (middle * scale) ** 2, (outer * scale) ** 2
            if n > SMALL:
                _sense_by_cells(table, across, pad, squares, p.edges[part], p.weights[part])
            else:
                _sense_all_pairs(table, n, pad, squares, p.edges[part], p.weights[part])
        if n > SMALL:
            for i in range(n):
                table[cells.SPARE, i] = table[_DRIVE, table[cells.PLACE, i]]
        _turn_and_move(school, n, p, table, cells.SPARE if n > SMALL else _DRIVE)


@cache
def _plan(
    sectors: int, blind_angle: float, rings: tuple[float, ...], heading_rings: tuple[int, ...]
) -> tuple[Any, ...]:
    """Cover a field with censuses. The paper's needs one.

    Returns their number and, for each: its 3 radii; its 7 edges (cosine, sine, and whether it
    closes the circle); and, for its 4 results in each sector, the area that they are of, or -1.
    """
    half_view = math.pi - math.radians(blind_angle) / 2
    angles = np.linspace(-half_view, half_view, sectors + 1)
    counting = {ring for ring in range(len(rings)) if ring + 1 not in heading_rings}
    radii, edges, areas = [], [], []
    for centre in sorted(range(len(rings)), key=counting.__contains__):
        heading = centre + 1 in heading_rings
        if not heading and centre not in counting:
            continue
        # The near count is of a whole disc, so only the first ring can be read from it.
        seen = [0 if centre == 1 else -1, centre, centre + 1]
        read = [ring if ring in counting else -1 for ring in seen] + [centre if heading else -1]
        counting -= set(seen)
        for start in range(sectors - SECTORS, -SECTORS, -SECTORS):
            radii.append([0.0, *rings, rings[-1]][centre : centre + 3])
            ends = angles[np.maximum(np.arange(start, start + SECTORS + 1), 0)]
            edges.append([(math.cos(a), math.sin(a), ends[-1] - a > TAU - 1e-5) for a in ends])
            covered = range(start, start + SECTORS)
            areas.append(
                [[r * sectors + s if min(r, s) >= 0 else -1 for s in covered] for r in read]
            )
    room = 16 if len(radii) <= 16 else _MOST_PARTS  # each shape would cost a compilation
    arrays = np.array(radii), np.array(edges, np.float32), np.array(areas)
    return len(radii), *(np.resize(array, (room, *array.shape[1:])) for array in arrays)


@lean
def _span(school: np.ndarray, n: int, reach: float) -> float:
    """The size of a torus so large that no prey would see another across its seam."""
    extent = 0.0
    for axis in (X, Y):
        low = high = school[axis, 0]
        for i in range(n):
            low, high = min(low, school[axis, i]), max(high, school[axis, i])
        extent = max(extent, high - low)
    return max(extent + 1.01 * reach, 2.02 * min(extent, reach))


@lean
def _fixed(value: float) -> int:
    return convert(reinterpret(value + _ROUND, np.int64), np.int32)


@lean
def _lay_out(school: np.ndarray, n: int, scale: float, table: np.ndarray) -> None:
    """Copy the school into the census's table, as fixed point."""
    for first in range(0, n, WIDTH):
        heading = load(school, HEADING, first)
        store(table, EAST, first, _fixed(load(school, X, first) * (scale / 2)) << 1)
        store(table, NORTH, first, _fixed(load(school, Y, first) * (scale / 2)) << 1)
        store(table, FACING, first, _fixed(heading * (TURN / TAU)) << 16)
        store(table, _DRIVE, first, 0)


@lean
def _sense_all_pairs(
    table: np.ndarray,
    n: int,
    pad: np.ndarray,
    squares: Squares,
    edges: np.ndarray,
    weights: np.ndarray,
) -> None:
    for first in range(0, n, WIDTH):
        census.aim(pad, first, load(table, FACING, first), edges)
    census.count_all_pairs(table, n, pad, squares)
    for first in range(0, n, WIDTH):
        census.withdraw(pad, first, False)
        store(table, _DRIVE, first, _weigh(load(table, _DRIVE, first), pad, weights))


@lean
def _sense_by_cells(
    table: np.ndarray,
    across: int,
    pad: np.ndarray,
    squares: Squares,
    edges: np.ndarray,
    weights: np.ndarray,
) -> None:
    for row in range(across):
        end = table[cells.START, (row + 1) * across]
        for first in range(table[cells.START, row * across], end, WIDTH):
            census.aim(pad, 0, load(table, FACING, first), edges)
            cells.count_around(table, across, row, first, min(first + WIDTH, end) - 1, pad, squares)
            drive = load(table, _DRIVE, first)
            ours = lane_numbers() + first < end
            store(table, _DRIVE, first, where(ours, _weigh(drive, pad, weights), drive))


@lean
def _weigh(bits: int, pad: np.ndarray, weights: np.ndarray) -> int:
    """Add a census's weighted results to the drive, a float32 that the table holds as bits."""
    drive = reinterpret(bits, np.float32)
    for s in range(SECTORS):
        near = convert(load(pad, census.NEAR + s, 0), np.float32)
        middle = convert(load(pad, census.MIDDLE + s, 0), np.float32)
        far = convert(load(pad, census.FAR + s, 0), np.float32)
        deviation = convert(load(pad, census.DEVIATION + s, 0), np.float32)
        counts = near * weights[0, s] + middle * weights[1, s] + far * weights[2, s]
        drive += counts + deviation * weights[3, s] / where(middle > 1.0, middle, 1.0)
    return reinterpret(drive, np.int32)


@lean
def _turn_and_move(school: np.ndarray, n: int, p: Record, table: np.ndarray, row: int) -> None:
    for first in range(0, n, WIDTH):
        drive = reinterpret(load(table, row, first), np.float32)
        turn = clip(tanh32(drive * p.gain) * p.turn_scale, p.max_turn)
        heading = wrap(load(school, HEADING, first) + convert(turn, np.float64), TAU)
        store(school, HEADING, first, heading)
    for first in range(0, n, WIDTH):
        sine, cosine = sincos32(convert(load(school, HEADING, first), np.float32))
        store(school, X, first, load(school, X, first) + convert(cosine, np.float64) * p.stride)
        store(school, Y, first, load(school, Y, first) + convert(sine, np.float64) * p.stride)
