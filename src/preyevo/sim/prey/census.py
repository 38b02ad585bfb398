"""Counting the neighbours in each area of every prey's sensory field: the hot loop.

One census covers three adjacent rings and six adjacent sectors. Lanes run over focal prey.

- Positions and headings are fixed point, so that the torus and angles wrap by overflow.
- A pair's direction is a `compass` value, in the world's frame. Each prey holds the compass values
  of its sectors' edges, so no pair is rotated, and (j, i) reuses the direction of (i, j).
- A neighbour's *mark* is one int32: a 1 in the 4-bit field of its ring and, in the middle ring, its
  relative heading in the low 20 bits. For each sector's far edge we add up the marks short of it.
  A field holds BATCH marks; then the sums are *banked* in wider ones.
- All sums are of integers, so neither the order of pairs nor the number of lanes can change them.
"""

import math

import numpy as np

from preyevo.sim.jit import lean
from preyevo.sim.lanes import WIDTH, convert, lane_numbers, load, spread, store, where
from preyevo.sim.maths import compass

SECTORS, BATCH = 6, 15
SMALL = 256  # up to this many prey, all pairs are tried, and a count fits in a byte
TURN = 2**16  # a whole turn, in units of heading
_HEADING_BITS = 20
_NEAR, _MIDDLE, _FAR = 1 << 20, 1 << 24, 1 << 28
_EVEN = _MIDDLE * 15 | (1 << _HEADING_BITS) - 1  # every other field, which leaves each room to grow

# Rows of the int32 table. The census reads the first four groups and writes the next four.
EAST, NORTH, FACING = range(3)  # x and y (even numbers, 2³² to the span), and heading (0 to TURN)
EDGES = 3  # the compass values of the sectors' edges, from right to left
NEAR = EDGES + SECTORS + 1  # for each sector: the counts in the three rings,
MIDDLE = NEAR + SECTORS
FAR = MIDDLE + SECTORS
DEVIATION = FAR + SECTORS  # and the sum of the relative headings in the middle ring
_BANK = DEVIATION + SECTORS
_DIRECTION = _BANK + 2 * SECTORS
_MARK = _DIRECTION + BATCH
CELL_START = _MARK + BATCH
ROWS = CELL_START + 1

Ints = int  # lanes of int32
Six = tuple[Ints, Ints, Ints, Ints, Ints, Ints]
Squares = tuple[float, float, float]  # the rings' squared outer radii, in units of position


@lean
def _sight(dx: Ints, dy: Ints, heading: Ints, squares: Squares) -> tuple[Ints, Ints, Ints]:
    """A neighbour's direction and mark, and the mark that it gives the focal prey in return.

    `dx` is odd, so that two prey on one point still have a direction. `heading` is relative, and
    offset by half a turn.
    """
    x, y = convert(dx, np.float32), convert(dy, np.float32)
    square = x * x + y * y
    near, middle, far = square < squares[0], square < squares[1], square < squares[2]
    outside = where(far, spread(np.int32(_FAR)), 0)
    aligned = (heading & (TURN - 1)) | _MIDDLE
    mark = where(near, _NEAR, where(middle, aligned, outside))
    return compass(x, y), mark, where(middle ^ near, 2 * _MIDDLE + TURN - aligned, mark)


@lean
def _field(table: np.ndarray, first: int) -> tuple[Ints, Six]:
    """What to take from a direction, and the limits to compare the rest with as signed numbers."""
    base = load(table, EDGES, first) + 2**31
    return base, (
        load(table, EDGES + 1, first) - base,
        load(table, EDGES + 2, first) - base,
        load(table, EDGES + 3, first) - base,
        load(table, EDGES + 4, first) - base,
        load(table, EDGES + 5, first) - base,
        load(table, EDGES + 6, first) - base,
    )


@lean
def _nothing() -> Six:
    zero = spread(np.int32(0))
    return zero, zero, zero, zero, zero, zero


@lean
def _tally(sums: Six, limits: Six, bearing: Ints, mark: Ints) -> Six:
    return (
        where(bearing < limits[0], sums[0] + mark, sums[0]),
        where(bearing < limits[1], sums[1] + mark, sums[1]),
        where(bearing < limits[2], sums[2] + mark, sums[2]),
        where(bearing < limits[3], sums[3] + mark, sums[3]),
        where(bearing < limits[4], sums[4] + mark, sums[4]),
        where(bearing < limits[5], sums[5] + mark, sums[5]),
    )


@lean
def _add(table: np.ndarray, row: int, first: int, value: Ints) -> None:
    store(table, row, first, load(table, row, first) + value)


@lean
def _bank(table: np.ndarray, first: int, sums: Six) -> None:
    for s in range(SECTORS):
        even = sums[s] & _EVEN
        _add(table, _BANK + s, first, even)
        _add(table, _BANK + SECTORS + s, first, (sums[s] ^ even) >> _HEADING_BITS)


@lean
def _withdraw(table: np.ndarray, first: int, adding: bool) -> None:
    """Empty the bank, of at most 255 marks, into the results or on top of them."""
    last_even = last_odd = spread(np.int32(0))
    for s in range(SECTORS):
        all_even, all_odd = load(table, _BANK + s, first), load(table, _BANK + SECTORS + s, first)
        even, odd, last_even, last_odd = all_even - last_even, all_odd - last_odd, all_even, all_odd
        middle = even >> 24
        results = odd & 255, middle, odd >> 8, (even & (_MIDDLE - 1)) - middle * (TURN // 2)
        for k in range(4):
            row = NEAR + k * SECTORS + s
            store(table, row, first, results[k] + load(table, row, first) if adding else results[k])
        store(table, _BANK + s, first, 0)
        store(table, _BANK + SECTORS + s, first, 0)


@lean
def count_all_pairs(table: np.ndarray, n: int, squares: Squares) -> None:
    """The census of a small group, in which each pair is looked at once.

    Prey i looks at prey i + k for k up to n/2, counting round. The prey that was looked at reads the
    result back, k places to the left.
    """
    for row in (EAST, NORTH, FACING):
        if n >= WIDTH:
            for i in range(0, n // 2 + WIDTH, WIDTH):
                store(table, row, n + i, load(table, row, i))
        else:
            for i in range(n // 2 + WIDTH):
                table[row, n + i] = table[row, i]
    for low in range(1, n // 2 + 1, BATCH):
        batch = min(BATCH, n // 2 + 1 - low)
        for first in range(0, n, WIDTH):
            x, y = load(table, EAST, first) - 1, load(table, NORTH, first)
            heading = load(table, FACING, first) - TURN // 2
            (base, limits), sums = _field(table, first), _nothing()
            for k in range(batch):
                j = first + low + k
                dx, dy = load(table, EAST, j) - x, load(table, NORTH, j) - y
                direction, mark, back = _sight(dx, dy, load(table, FACING, j) - heading, squares)
                sums = _tally(sums, limits, direction - base, mark)
                store(table, _DIRECTION + k, first, direction)
                store(table, _MARK + k, first, back)
            _bank(table, first, sums)
        if 2 * (low + batch - 1) == n:  # prey half way round have already looked at each other
            batch -= 1
        for k in range(batch):
            store(table, _DIRECTION + k, n, load(table, _DIRECTION + k, 0))
            store(table, _MARK + k, n, load(table, _MARK + k, 0))
        for first in range(0, n, WIDTH):
            (base, limits), sums = _field(table, first), _nothing()
            base += 2**31
            for k in range(batch):
                j = first - low - k
                j += n if j < 0 else 0
                bearing = load(table, _DIRECTION + k, j) - base
                sums = _tally(sums, limits, bearing, load(table, _MARK + k, j))
            _bank(table, first, sums)
    for first in range(0, n, WIDTH):
        _withdraw(table, first, False)


@lean
def cells_across(n: int, reach: float) -> int:
    """How many cells, each wider than `reach` units, to cut the span into along an axis."""
    return max(1, int(min(2.0**32 / (reach * 1.001 + 4), math.sqrt(2.0 * n))))


@lean
def cell_of(coordinate: int, cells: int) -> int:
    return ((np.int64(coordinate) & 0xFFFFFFFF) * cells) >> 32


@lean
def count_by_cells(table: np.ndarray, cells: int, squares: Squares) -> None:
    """The census of a large group, sorted by cell row after row, as CELL_START says."""
    starts = table[CELL_START]
    for row in range(cells):
        end = starts[(row + 1) * cells]
        # A block's spare lanes spill into the next row's prey, whose own blocks then start afresh.
        for first in range(starts[row * cells], end, WIDTH):
            for result in range(NEAR, _BANK):
                store(table, result, first, 0)
            left = cell_of(table[EAST, first], cells)
            right = cell_of(table[EAST, min(first + WIDTH, end) - 1], cells)
            left, right = (left - 1, right + 2) if right - left + 3 <= cells else (0, cells)
            for shift in range(min(3, cells)):
                origin = (row + cells - 1 + shift) % cells * cells
                low, high = origin + max(left, 0), origin + min(right, cells)
                _count_range(table, first, starts[low], starts[high], squares)
                if left < 0 or right > cells:
                    seam = origin + (cells - 1 if left < 0 else 0)
                    _count_range(table, first, starts[seam], starts[seam + 1], squares)


@lean
def _count_range(table: np.ndarray, first: int, begin: int, end: int, squares: Squares) -> None:
    x, y = load(table, EAST, first) - 1, load(table, NORTH, first)
    heading, own = load(table, FACING, first) - TURN // 2, lane_numbers() + first
    base, limits = _field(table, first)
    for stretch in range(begin, end, SMALL - 1):
        for low in range(stretch, min(stretch + SMALL - 1, end), BATCH):
            sums = _nothing()
            for j in range(low, min(low + BATCH, end)):
                dx, dy = table[EAST, j] - x, table[NORTH, j] - y
                direction, mark, _ = _sight(dx, dy, table[FACING, j] - heading, squares)
                sums = _tally(sums, limits, direction - base, where(own == j, 0, mark))
            _bank(table, first, sums)
        _withdraw(table, first, True)
