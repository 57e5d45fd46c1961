"""Where a graph's nodes, arrows and labels go. Lengths are in inches, and the same graph gets the same places."""

from itertools import combinations, product
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from forecause.numerics.arrays import Floats

STARTS = 8  # seeded layouts, of which the one with fewest crossings is kept
LONGEST_STEP = 1.7  # between neighbours, so that a small graph is not stretched over the page
GAP = 0.55  # between two boxes, which leaves room for an arrow and its label
BENDS = (0.0, 0.15, -0.15, 0.3, -0.3, 0.45, -0.45)  # as matplotlib's arc3 takes them
TWO_WAY_BENDS = (0.17, 0.3, 0.45)  # one sign bends the two arrows of a pair apart
LABEL_ROOM = np.array([0.3, 0.15])
ALONG = np.linspace(0, 1, 61)[:, None]


class Route(NamedTuple):
    bend: float
    label: Floats  # its place


def places(edges: list[tuple[int, int]], boxes: Floats, room: Floats) -> Floats:
    """The centre of each node. `boxes` has their widths and heights."""
    links = nx.empty_graph(len(boxes))
    links.add_edges_from(edges)
    steps = nx.floyd_warshall_numpy(links)
    steps[np.isinf(steps)] = max(2, 0.7 * steps[np.isfinite(steps)].max())  # separate parts lie near, but apart
    distances = {a: dict(enumerate(row)) for a, row in enumerate(steps)}
    tries = []
    for seed in range(STARTS):
        found = nx.kamada_kawai_layout(links, distances, nx.spring_layout(links, seed=seed))
        tries.append(_spaced(_fitted(np.array([found[node] for node in links]), links, room - boxes.max(0)), boxes))
    return min(tries, key=lambda points: _crossings(points, links))


def _fitted(points: Floats, links: Any, room: Floats) -> Floats:
    """With its long side across the page, and as large as the `room` allows."""
    points = points - points.mean(axis=0)
    points = points @ np.linalg.svd(points)[2].T
    points *= np.where(points[0] > 0, [-1, 1], [1, -1])  # the first node goes to the upper left
    step = np.median([np.linalg.norm(points[a] - points[b]) for a, b in links.edges])
    return np.asarray(points * np.minimum(room / np.ptp(points, axis=0).clip(1e-9), LONGEST_STEP / step))


def _spaced(points: Floats, boxes: Floats) -> Floats:
    """Push boxes that lie too close away from each other."""
    needed = (boxes[:, None] + boxes) / 2 + GAP
    for _ in range(200):
        apart = points[:, None] - points
        closeness = 1 - np.linalg.norm(apart / needed, ord=4, axis=2) - np.eye(len(points))
        if closeness.max() < 0.01:
            break
        away = apart / np.linalg.norm(apart, axis=2, keepdims=True).clip(1e-9)
        points = points + 0.25 * (away * closeness.clip(0)[..., None]).sum(axis=1)
    return points


def _crossings(points: Floats, links: Any) -> int:
    places = points.tolist()

    def turn(a: int, b: int, c: int) -> float:
        (ax, ay), (bx, by), (cx, cy) = places[a], places[b], places[c]
        return float((bx - ax) * (cy - ay) - (by - ay) * (cx - ax))

    return sum(
        turn(a, b, c) * turn(a, b, d) < 0 and turn(c, d, a) * turn(c, d, b) < 0
        for (a, b), (c, d) in combinations(links.edges, 2)
    )


def routes(edges: list[tuple[int, int]], points: Floats, boxes: Floats) -> list[Route]:
    """Each arrow bends as little as keeps it clear of other nodes, and its label goes where there is most room."""

    def inside(curve: Floats, margin: Floats | float) -> Floats:
        """For each point of a curve and each node."""
        return np.asarray((np.abs(curve[:, None] - points) < boxes / 2 + margin).all(axis=2))

    bends, curves = list[float](), []
    for number, (a, b) in enumerate(edges):
        allowed = TWO_WAY_BENDS if (b, a) in edges else BENDS
        taken = [bend for edge, bend in zip(edges[:number], bends, strict=True) if edge == (a, b)]  # by an arrow
        options = {
            bend: _arc(points[a], points[b], bend) for bend in allowed if all(abs(bend - each) > 0.2 for each in taken)
        }
        options = options or {-allowed[0]: _arc(points[a], points[b], -allowed[0])}
        hits = {bend: np.delete(inside(curve, 0.07), [a, b], axis=1).sum() for bend, curve in options.items()}
        bends.append(min(hits, key=hits.__getitem__))
        curves.append(options[bends[-1]])

    labels = np.array([curve[len(curve) // 2] for curve in curves])
    for _, (number, curve) in product(range(2), enumerate(curves)):  # twice, as early labels do not know of later ones
        lines = np.vstack([np.full((1, 2), np.inf), *curves[:number], *curves[number + 1 :]])
        on_lines = (np.abs(curve[:, None] - lines) < 0.7 * LABEL_ROOM).all(axis=2).sum(axis=1).clip(max=5)
        on_labels = (np.abs(curve[:, None] - np.delete(labels, number, axis=0)) < LABEL_ROOM).all(axis=2).sum(axis=1)
        on_nodes = inside(curve, LABEL_ROOM / 2 + 0.03).any(axis=1)
        labels[number] = curve[
            np.argmin(8 * on_nodes + 4 * on_labels + 0.3 * on_lines + 3 * np.abs(ALONG[:, 0] - 0.47))
        ]
    return [Route(*each) for each in zip(bends, labels, strict=True)]


def _arc(start: Floats, end: Floats, bend: float) -> Floats:
    across, up = end - start
    control = (start + end) / 2 + bend * np.array([up, -across])
    return np.asarray((1 - ALONG) ** 2 * start + 2 * ALONG * (1 - ALONG) * control + ALONG**2 * end)
