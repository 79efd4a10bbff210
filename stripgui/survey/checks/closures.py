"""Checks that need no adjustment: triangles, levelling loops, and the count of conditions."""

from collections import defaultdict, deque
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from stripgui.arrays import Floats
from stripgui.survey.result import Closure, Conditions
from stripgui.survey.solving.design import ANGLE, RISE, Table, wrapped

# For each node, its edges as (far node, row of the table, sign).
Graph = dict[int, list[tuple[int, int, int]]]
# The node from which every benchmark is reached, by an edge that is no observation.
SEA_LEVEL = NO_ROW = -1
MOST_TRIANGLES = 50_000


def _join(graph: Graph, a: int, b: int, row: int) -> None:
    graph[a].append((b, row, 1))
    graph[b].append((a, row, -1))


def _path(graph: Graph, start: int, goal: int) -> list[tuple[int, int, int]]:
    """The fewest edges from `start` to `goal`; none if they are not connected."""
    came: dict[int, tuple[int, int, int] | None] = {start: None}
    waiting = deque([start])
    while waiting and goal not in came:
        for far, row, sign in graph[node := waiting.popleft()]:
            if far not in came:
                came[far] = node, row, sign
                waiting.append(far)
    edges = []
    while (edge := came.get(goal)) is not None:
        edges.append((goal, edge[1], edge[2]))
        goal = edge[0]
    return edges[::-1]


def _sighted(table: Table) -> dict[int, set[int]]:
    """The points sighted from each occupied station, by a direction or an angle."""
    sighted: dict[int, set[int]] = defaultdict(set)
    turned = table.kind <= ANGLE
    columns = (table.at, table.to, table.back)
    for at, to, back in zip(*(column[turned].tolist() for column in columns), strict=True):
        sighted[at].update((to, back))
    return dict(sighted)


def count_conditions(table: Table) -> Conditions | None:
    """The counts of a triangulation; None if there is no direction or angle."""
    if not (sighted := _sighted(table)):
        return None
    both = sum(a in sighted.get(b, ()) for a, targets in sighted.items() for b in targets) // 2
    lines = sum(map(len, sighted.values())) - both
    return Conditions(
        lines=lines,
        lines_both_ways=both,
        stations=len(set(sighted).union(*sighted.values())),
        stations_occupied=len(sighted),
    )


def _sums(
    terms: list[list[tuple[int, int]]], covariance: sparse.csr_array
) -> tuple[sparse.csr_array, Floats]:
    """The matrix that forms these signed sums of observations, and their standard deviations."""
    rows, signs = np.array([term for each in terms for term in each]).T
    starts = np.cumsum([0, *map(len, terms)])
    sums = sparse.csr_array((signs * 1.0, rows, starts), shape=(len(terms), covariance.shape[0]))
    return sums, np.sqrt((sums @ covariance).multiply(sums).sum(axis=1))


def _corners(table: Table) -> Iterator[tuple[int, int, int]]:
    sighted = _sighted(table)
    later = {a: {b for b in sighted[a] if b > a and a in sighted.get(b, ())} for a in sighted}
    for a in sorted(later):
        for b in sorted(later[a]):
            yield from ((a, b, c) for c in sorted(later[a] & later[b]))


def triangles(table: Table, covariance: sparse.csr_array, reductions: Floats) -> list[Closure]:
    """Each triangle whose three angles were observed, or follow from those at their stations."""
    corners = [corner for _, corner in zip(range(MOST_TRIANGLES), _corners(table), strict=False)]
    if not corners:
        return []
    # At a station, an angle joins two targets, and a direction joins its set's zero to one.
    fans: dict[int, Graph] = defaultdict(lambda: defaultdict(list))
    for row in np.flatnonzero(table.kind <= ANGLE).tolist():
        start = table.back[row] if table.kind[row] == ANGLE else -1 - table.sets[row]
        _join(fans[int(table.at[row])], int(start), int(table.to[row]), row)
    closed, terms, senses = [], [], []
    for a, b, c in corners:
        paths = [_path(fans[at], back, to) for at, back, to in ((a, b, c), (b, c, a), (c, a, b))]
        if all(paths):
            closed.append((a, b, c))
            terms.append([(row, sign) for path in paths for _, row, sign in path])
            angles = [sum(sign * table.value[row] for _, row, sign in path) for path in paths]
            senses.append(1 if np.sin(angles).sum() > 0 else -1)
    if not closed:
        return []
    sums, sigmas = _sums(terms, covariance)
    excesses = -(sums @ reductions) * senses
    misclosures = wrapped(sums @ table.value - np.pi) * senses - excesses
    network = table.network
    return [
        Closure(
            kind="triangle",
            points=tuple(network.stations[point].id for point in corner),
            keys=tuple(network.keys[table.rows[row]] for row, _ in terms[i]),
            misclosure=float(misclosures[i]),
            sigma=float(sigmas[i]),
            excess=float(excesses[i]),
        )
        for i, corner in enumerate(closed)
    ]


def loops(table: Table, covariance: sparse.csr_array, benchmarks: Floats) -> list[Closure]:
    """Independent short loops, and lines between `benchmarks`: heights, NaN for other points."""
    whole: Graph = defaultdict(list)
    for row in np.flatnonzero(table.kind == RISE).tolist():
        _join(whole, int(table.at[row]), int(table.to[row]), row)
    # Lines join the graph outwards from one point. Each that closes a loop is in no earlier one.
    grown: Graph = defaultdict(list)
    reached: set[int] = set()
    taken: set[int] = set()
    circuits = []
    for seed in whole:
        waiting = deque([] if seed in reached else [seed])
        reached.add(seed)
        while waiting:
            for far, row, sign in whole[node := waiting.popleft()]:
                if row in taken:
                    continue
                taken.add(row)
                if far in reached:
                    circuits.append([(far, row, sign), *_path(grown, far, node)])
                else:
                    reached.add(far)
                    waiting.append(far)
                _join(grown, *((node, far) if sign > 0 else (far, node)), row)
    for mark in sorted(point for point in whole if not np.isnan(benchmarks[point])):
        if line := _path(grown, mark, SEA_LEVEL):
            circuits.append([(mark, NO_ROW, 1), *line[:-1]])
        _join(grown, SEA_LEVEL, mark, NO_ROW)
    if not circuits:
        return []
    terms = [[(row, sign) for _, row, sign in circuit if row != NO_ROW] for circuit in circuits]
    sums, sigmas = _sums(terms, covariance)
    network, closures = table.network, []
    for circuit, used, rise, sigma in zip(circuits, terms, sums @ table.value, sigmas, strict=True):
        points = [point for point, _, _ in circuit]
        is_line = circuit[0][1] == NO_ROW
        rows = [table.rows[row] for row, _ in used]
        lengths = [network.observations[row].kilometres or np.nan for row in rows]
        closures.append(
            Closure(
                kind="line" if is_line else "loop",
                points=tuple(
                    network.stations[p].id for p in (points if is_line else points[-1:] + points)
                ),
                keys=tuple(network.keys[row] for row in rows),
                misclosure=float(
                    rise - (benchmarks[points[-1]] - benchmarks[points[0]] if is_line else 0)
                ),
                sigma=np.nan if network.relative_rises else float(sigma),
                kilometres=sum(lengths),
            )
        )
    return closures
