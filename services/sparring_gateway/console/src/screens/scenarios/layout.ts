/** Where nodes stand, and how edges get round them. */

import { branchOf, type Graph, kindOf, movedTo, nodeKeys, type Point, positionOf, textOf } from "./graph";

export const NODE = { width: 180, height: 46 };
const COLUMN = 230;
export const ROW = 100;
const CLEARANCE = 14;

/** A path goes down one column. A "false" branch, or a part that nothing leads to, starts the next. */
export function tidied(graph: Graph): Graph {
  const places = new Map(nodeKeys(graph).map((key, place) => [key, place]));
  const onward = graph.nodes.map((): number[] => []);
  const isFalse = (edge: Graph["edges"][number]) => Number(branchOf(edge) === false);
  for (const edge of graph.edges.toSorted((a, b) => isFalse(a) - isFalse(b))) {
    const target = places.get(textOf(edge.target));
    if (target !== undefined) onward[places.get(textOf(edge.source)) ?? -1]?.push(target);
  }
  const columns = new Map<number, number>();
  const finished: number[] = [];
  let lastColumn = -1;
  function visit(place: number, column: number) {
    columns.set(place, column);
    let isFirst = true;
    for (const next of onward[place] ?? []) {
      if (columns.has(next)) continue;
      visit(next, isFirst ? column : ++lastColumn);
      isFirst = false;
    }
    finished.push(place);
  }
  const entered = new Set(onward.flat());
  const lateness = (place: number) =>
    2 * Number(!["start", "trigger"].includes(kindOf(graph.nodes[place]))) + Number(entered.has(place));
  for (const place of [...places.values()].sort((a, b) => lateness(a) - lateness(b)))
    if (!columns.has(place)) visit(place, ++lastColumn);

  // In this order, only an edge that closes a loop leads to a node that is settled.
  const rows = graph.nodes.map(() => 0);
  const settled = new Set<number>();
  for (const place of finished.toReversed()) {
    settled.add(place);
    for (const next of onward[place] ?? [])
      if (!settled.has(next)) rows[next] = Math.max(rows[next] ?? 0, (rows[place] ?? 0) + 1);
  }
  const at = (place: number) => ({ x: COLUMN * (columns.get(place) ?? 0), y: ROW * (rows[place] ?? 0) });
  return { ...graph, nodes: graph.nodes.map((node, place) => movedTo(node, at(place))) };
}

/** The first free spot from `wanted` to the right. */
export function freeSpot(graph: Graph, wanted: Point): Point {
  const taken = graph.nodes.flatMap((node) => positionOf(node) ?? []);
  const spot = { ...wanted };
  while (taken.some(({ x, y }) => Math.abs(x - spot.x) < NODE.width && Math.abs(y - spot.y) < NODE.height))
    spot.x += COLUMN;
  return spot;
}

/** Gives a place to the nodes that have none. */
export function placed(graph: Graph): Graph {
  if (graph.nodes.every(positionOf)) return graph;
  const nodes = [...graph.nodes];
  tidied(graph).nodes.forEach((node, place) => {
    if (!positionOf(nodes[place] ?? {}))
      nodes[place] = movedTo(node, freeSpot({ ...graph, nodes }, positionOf(node) as Point));
  });
  return { ...graph, nodes };
}

const crosses = (a: Point, b: Point, { x, y }: Point) =>
  Math.max(a.x, b.x) > x &&
  Math.min(a.x, b.x) < x + NODE.width &&
  Math.max(a.y, b.y) > y &&
  Math.min(a.y, b.y) < y + NODE.height;

/** The corners of an edge from an exit into the top or a side of `target`, through no node if it can. */
export function route(from: Point, target: Point, nodes: Point[]): Point[] {
  const [middle, level, below] = [target.x + NODE.width / 2, target.y + NODE.height / 2, from.y + 8];
  const toTop = (y: number) => [from, { x: from.x, y }, { x: middle, y }, { x: middle, y: target.y }];
  const toSide = (x: number, lane: number) => [
    from,
    { x: from.x, y: below },
    { x: lane, y: below },
    { x: lane, y: level },
    { x, y: level },
  ];
  const right = target.x + NODE.width;
  const sides = [toSide(target.x, target.x - 1.5 * CLEARANCE), toSide(right, right + 1.5 * CLEARANCE)];
  // Within a column it goes round the right, since other edges come in from the left.
  if (from.x > target.x) sides.reverse();
  const ways = target.y > below + 4 ? [toTop(target.y - CLEARANCE), toTop(below), ...sides] : sides;
  const isClear = (way: Point[]) =>
    way.every((point, at) => !nodes.some((node) => crosses(way[at - 1] ?? point, point, node)));
  return ways.find(isClear) ?? ways[0] ?? [];
}

/** An SVG path through the points, with round corners. */
export function rounded(corners: Point[]): string {
  const gap = (a: Point, b: Point) => Math.hypot(a.x - b.x, a.y - b.y);
  const toward = (a: Point, b: Point) => {
    const share = Math.min(0.5, 6 / (gap(a, b) || 1));
    return `${a.x + (b.x - a.x) * share} ${a.y + (b.y - a.y) * share}`;
  };
  return corners
    .map((point, at) => {
      const [before, after, here] = [corners[at - 1], corners[at + 1], `${point.x} ${point.y}`];
      if (!before) return `M${here}`;
      return after ? `L${toward(point, before)}Q${here} ${toward(point, after)}` : `L${here}`;
    })
    .join("");
}
