"""Nested dissection of a mesh: the order in which its equations are eliminated, and the fronts that this makes."""

from typing import NamedTuple

import numpy as np

from ..._base.compiled import entry, kernel
from ..geometry.mesh import Indices, Mesh

LEAF = 4  # triangles: below this, a front's overhead costs more than its zeros
DIRECTIONS = 6  # in which a part is tried for its shortest cut


class Parts(NamedTuple):
    """Parts of a mesh, each after its two `halves`. Part k holds the cells `order[first[k]:last[k]]`."""

    order: Indices
    first: Indices
    last: Indices
    halves: Indices


class Tree(NamedTuple):
    """`Parts` with their fronts. Equations go by their `rank` in the order of elimination.

    Part k's front holds the ranks `members[starts[k]:starts[k + 1]]`, of which it eliminates the first `pivots[k]`.
    """

    order: Indices
    first: Indices
    last: Indices
    halves: Indices
    rank: Indices
    starts: Indices
    members: Indices
    pivots: Indices


def halved(mesh: Mesh) -> Parts:
    centres = mesh.corners.mean(axis=1)
    angles = np.pi * (np.arange(DIRECTIONS) + 0.01) / DIRECTIONS
    along = np.outer(np.cos(angles), centres[:, 0]) + np.outer(np.sin(angles), centres[:, 1])
    return Parts(*_halved(np.argsort(along, axis=1, kind="stable"), mesh.neighbours))


def dissect(parts: Parts, rows: Indices) -> Tree:
    """`rows` has the equations that each cell takes part in, and -1 for those that are left out."""
    order, first, last, halves = parts
    owners = _owners(order, first, last, halves, rows, int(rows.max()) + 1)
    rank = np.empty_like(owners)
    rank[np.argsort(owners, kind="stable")] = np.arange(len(owners))
    pivots = np.bincount(owners, minlength=len(first))
    starts, members = _fronts(order, first, last, halves, np.append(rank, -1)[rows], pivots)
    return Tree(order, first, last, halves, rank, starts, members, pivots)


@entry("finite element")
def _halved(sorted_along: Indices, neighbours: Indices) -> tuple[Indices, Indices, Indices, Indices]:
    """Halve the triangles again and again, each time across the direction that cuts fewest edges for its balance."""
    count = len(neighbours)
    first, last = np.zeros(2 * count, np.int64), np.full(2 * count, count)
    halves = np.full(4 * count, -1)
    part, mark, spare = np.zeros(count, np.int64), np.full(count, -1), np.zeros(count, np.int64)
    made, k, stamp = 1, 0, 0
    while k < made:
        low, high = first[k], last[k]
        if high - low > LEAF:
            best, way, middle = np.inf, 0, 0
            for direction in range(len(sorted_along)):
                cut, stamp = 0, stamp + 1
                for place in range(low, high - 1):
                    triangle = sorted_along[direction, place]
                    mark[triangle] = stamp
                    for side in range(neighbours.shape[1]):
                        other = neighbours[triangle, side]
                        if other >= 0 and part[other] == k:
                            cut += 1 - 2 * (mark[other] == stamp)
                    before, after = place + 1 - low, high - place - 1
                    if 3 * min(before, after) >= max(before, after) and (cut + 1) / (before * after) < best:
                        best, way, middle = (cut + 1) / (before * after), direction, place + 1
            for place in range(low, high):
                part[sorted_along[way, place]] = made + (place >= middle)
            for direction in range(len(sorted_along)):
                left, right = low, middle
                for place in range(low, high):
                    triangle = sorted_along[direction, place]
                    if part[triangle] == made:
                        spare[left], left = triangle, left + 1
                    else:
                        spare[right], right = triangle, right + 1
                for place in range(low, high):
                    sorted_along[direction, place] = spare[place]
            first[made], last[made], first[made + 1], last[made + 1] = low, middle, middle, high
            halves[2 * k], halves[2 * k + 1], made = made, made + 1, made + 2
        k += 1

    # Number the parts so that each follows its halves, the first half's parts before the second's.
    stack, number, depth, left = np.zeros(made, np.int64), np.zeros(made, np.int64), 1, made
    while depth:
        depth, left = depth - 1, left - 1
        k = stack[depth]
        number[k] = left
        if halves[2 * k] >= 0:
            stack[depth], stack[depth + 1], depth = halves[2 * k], halves[2 * k + 1], depth + 2
    new_first, new_last, new_halves = np.zeros(made, np.int64), np.zeros(made, np.int64), np.full(2 * made, -1)
    for k in range(made):
        new_first[number[k]], new_last[number[k]] = first[k], last[k]
        if halves[2 * k] >= 0:
            new_halves[2 * number[k]], new_halves[2 * number[k] + 1] = number[halves[2 * k]], number[halves[2 * k + 1]]
    return sorted_along[0], new_first, new_last, new_halves


@entry("finite element")
def _owners(order: Indices, first: Indices, last: Indices, halves: Indices, rows: Indices, count: int) -> Indices:
    """For each equation, the smallest part that holds all of its cells."""
    lowest, highest, owners = np.full(count, len(order)), np.zeros(count, np.int64), np.zeros(count, np.int64)
    for place in range(len(order)):
        for row in rows[order[place]]:
            if row >= 0:
                lowest[row], highest[row] = min(lowest[row], place), place
    for equation in range(count):
        k = len(first) - 1
        while halves[2 * k] >= 0:
            middle = last[halves[2 * k]]
            if lowest[equation] < middle <= highest[equation]:
                break
            k = halves[2 * k + (lowest[equation] >= middle)]
        owners[equation] = k
    return owners


@entry("finite element")
def _fronts(
    order: Indices, first: Indices, last: Indices, halves: Indices, ranks: Indices, pivots: Indices
) -> tuple[Indices, Indices]:
    depth, deepest = np.ones(len(first), np.int64), 1
    for k in range(len(first)):
        if halves[2 * k] >= 0:
            depth[k] = deepest = 1 + max(depth[halves[2 * k]], depth[halves[2 * k + 1]])
    starts, members, end = np.zeros(len(first) + 1, np.int64), np.empty(deepest * ranks.size, np.int64), 0
    for k in range(len(first)):
        if halves[2 * k] < 0:
            for cell in order[first[k] : last[k]]:
                for rank in ranks[cell]:
                    end = _inserted(members, starts[k], end, rank)
        else:
            left, right = halves[2 * k], halves[2 * k + 1]
            ours = members[starts[left] + pivots[left] : starts[left + 1]]
            end += _merged(members[end:], ours, members[starts[right] + pivots[right] : starts[right + 1]])
        starts[k + 1] = end
    return starts, members[:end]


@kernel
def _inserted(members: Indices, start: int, end: int, rank: int) -> int:
    """Put a rank among the sorted ones from `start` to `end`, and return their new end."""
    place = end
    while place > start and members[place - 1] > rank:
        place -= 1
    if rank < 0 or (place > start and members[place - 1] == rank):
        return end
    for later in range(end, place, -1):
        members[later] = members[later - 1]
    members[place] = rank
    return end + 1


@kernel
def _merged(target: Indices, one: Indices, other: Indices) -> int:
    """Write the union of two sorted sets of ranks, and return its size."""
    i, j, size = 0, 0, 0
    while i < len(one) or j < len(other):
        rank = one[i] if j == len(other) or (i < len(one) and one[i] < other[j]) else other[j]
        i, j = i + (i < len(one) and one[i] == rank), j + (j < len(other) and other[j] == rank)
        target[size], size = rank, size + 1
    return size
