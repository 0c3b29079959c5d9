"""Where a scenario's nodes and edges are drawn."""

from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

from sparring.v1.scenario_pb2 import ScenarioOutline

WIDTH, HEIGHT = 168, 44
_ACROSS, _DOWN, _MARGIN, _SWING = 200, 80, 12, 46

Point = tuple[float, float]


class Line(NamedTuple):
    # An SVG path, and the place of its label.
    path: str
    middle: Point


class Layout:
    """As the editor had it, unless a node has no position or two would overlap."""

    node_size = WIDTH, HEIGHT

    def __init__(self, outline: ScenarioOutline) -> None:
        points = [(node.x, node.y) for node in outline.nodes]
        close = (abs(a[0] - b[0]) < WIDTH and abs(a[1] - b[1]) < HEIGHT for a, b in combinations(points, 2))
        if any(close) or not all(node.HasField("x") for node in outline.nodes):
            points = _in_layers(outline)
        left, top = (min((point[axis] for point in points), default=0) for axis in (0, 1))
        # The top left corner of each of the outline's nodes, and the line of each of its edges.
        self.corners = [(round(x - left) + _MARGIN, round(y - top) + _MARGIN) for x, y in points]
        at = {node.id: corner for node, corner in zip(outline.nodes, self.corners, strict=True)}
        self.lines = [_line(at[edge.source], at[edge.target], self.corners) for edge in outline.edges]
        self.width = max((x for x, _ in self.corners), default=0) + WIDTH + _SWING + _MARGIN
        self.height = max((y for _, y in self.corners), default=0) + HEIGHT + _MARGIN


def _in_layers(outline: ScenarioOutline) -> list[Point]:
    """Each node one row below the lowest that leads to it, leaving loops aside."""
    onward = defaultdict(list)
    for edge in sorted(outline.edges, key=lambda it: it.branch):
        onward[edge.source].append(edge.target)
    roots = sorted(outline.nodes, key=lambda it: {"trigger": 0, "start": 1}.get(it.kind, 2))
    order: list[str] = []
    seen = set()
    for root in (it.id for it in roots):
        stack, finished = ([] if root in seen else [(root, iter(onward[root]))]), []
        seen.add(root)
        while stack:
            if (target := next((it for it in stack[-1][1] if it not in seen), None)) is None:
                finished.append(stack.pop()[0])
            else:
                seen.add(target)
                stack.append((target, iter(onward[target])))
        order += reversed(finished)
    place, rows, columns = {it: index for index, it in enumerate(order)}, dict.fromkeys(order, 0), {}
    taken: set[tuple[int, int]] = set()
    wanted: dict[str, int] = {}
    for node_id in order:
        column = wanted.get(node_id, 0)
        while (rows[node_id], column) in taken:
            column += 1
        taken.add((rows[node_id], column))
        columns[node_id] = column
        for target in (it for it in onward[node_id] if place[it] > place[node_id]):
            rows[target] = max(rows[target], rows[node_id] + 1)
            wanted[target] = min(wanted.get(target, column), column)
    return [(columns[node.id] * _ACROSS, rows[node.id] * _DOWN) for node in outline.nodes]


def _line(source: Point, target: Point, corners: list[tuple[int, int]]) -> Line:
    (x, y), (to_x, to_y) = source, target
    is_blocked = any(
        y < it[1] < to_y and max(abs(it[0] - x), abs(it[0] - to_x)) < WIDTH / 2 for it in corners
    )
    if to_y >= y + HEIGHT and not is_blocked:
        start, end = (x + WIDTH / 2, y + HEIGHT), (to_x + WIDTH / 2, to_y)
        level = (start[1] + end[1]) / 2
        return _curve(start, (start[0], level), (end[0], level), end)
    if to_y <= y - HEIGHT and x >= to_x + WIDTH:
        start, end = (x + WIDTH * 0.75, y), (to_x + WIDTH, to_y + HEIGHT / 2)
        return _curve(start, (start[0], end[1]), (start[0], end[1]), end)
    if abs(to_x - x) >= WIDTH:
        is_rightward = to_x > x
        start = (x + WIDTH * is_rightward, y + HEIGHT / 2)
        end = (to_x + WIDTH * (not is_rightward), to_y + HEIGHT / 2)
        between = (start[0] + end[0]) / 2
        return _curve(start, (between, start[1]), (between, end[1]), end)
    start, end = (x + WIDTH, y + HEIGHT * 0.7), (to_x + WIDTH, to_y + HEIGHT * 0.3)
    outside = max(start[0], end[0]) + _SWING * 0.8
    return _curve(start, (outside, start[1]), (outside, end[1]), end)


def _curve(*points: Point) -> Line:
    x, y = (
        sum(w * point[axis] for w, point in zip((1, 3, 3, 1), points, strict=True)) / 8 for axis in (0, 1)
    )
    start, *rest = (f"{px:.0f} {py:.0f}" for px, py in points)
    return Line(f"M{start}C{' '.join(rest)}", (round(x), round(y)))
