/** A graph as its file has it. An edit copies what it touches, so every unknown key is kept. */

export type Keys = Record<string, unknown>;
export type Graph = Keys & { nodes: Keys[]; edges: Keys[] };
export interface Point {
  x: number;
  y: number;
}

const BRANCHES = new Map(Object.entries({ true: true, yes: true, false: false, no: false }));
const { rawJSON } = JSON as { rawJSON?(text: string): unknown };

export const isMap = (value: unknown): value is Keys =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const textOf = (value: unknown) =>
  value === undefined || value === null ? "" : typeof value === "string" ? value : JSON.stringify(value);

/** An id of 20 digits stays as it was written, in a browser that can keep it. */
export const parseJson = (text: string): unknown =>
  JSON.parse(text, (_, value, context?: { source?: string }) =>
    typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER && rawJSON && context?.source
      ? rawJSON(context.source)
      : value,
  );

export function parseGraph(text: string): Graph {
  const root = parseJson(text);
  const { nodes, edges = [] } = isMap(root) ? root : ({} as Keys);
  if (![nodes, edges].every((list) => Array.isArray(list) && list.every(isMap)))
    throw new Error("a graph is a map with a list of nodes and a list of edges");
  return { ...(root as Keys), nodes, edges } as Graph;
}

export const dataOf = (node?: Keys) => (isMap(node?.data) ? node.data : {});
export const idOf = (item?: Keys) => textOf(item?.id);
export const nameOf = (node?: Keys) => textOf(dataOf(node).label) || idOf(node) || "A node with no id";
export const kindOf = (node?: Keys) =>
  textOf(dataOf(node).category || node?.type)
    .trim()
    .toLowerCase();

export function positionOf({ position }: Keys): Point | undefined {
  const { x, y } = isMap(position) ? position : ({} as Keys);
  return typeof x === "number" && typeof y === "number" ? { x, y } : undefined;
}

/** Its id, or its place where that is missing or taken, so that such a node can still be mended. */
export function nodeKeys({ nodes }: Graph): string[] {
  const taken = new Set([""]);
  return nodes.map(idOf).map((id, place) => (taken.has(id) ? `#${place}` : taken.add(id) && id));
}

export const findNode = (graph: Graph, id: unknown) => graph.nodes.find((it) => idOf(it) === textOf(id));

export const branchOf = (edge: Keys) =>
  [edge.sourceHandle, edge.label]
    .map((mark) => BRANCHES.get(textOf(mark).trim().toLowerCase()))
    .find((it) => it !== undefined);

/** The ways out of a kind of node: a condition's two branches, or one that has no branch. */
export const exitsOf = (kind: string) =>
  kind === "condition" ? [true, false] : kind === "end" ? [] : [undefined];

export const edgeFrom = (graph: Graph, source: string, branch?: boolean) =>
  graph.edges.find((it) => textOf(it.source) === source && (branch === undefined || branchOf(it) === branch));

function freeId(stem: string, items: Keys[]): string {
  const taken = new Set(items.map(idOf));
  let id = stem;
  for (let count = 2; taken.has(id); count++) id = `${stem}-${count}`;
  return id;
}

export function withKey(map: Keys, key: string, value: unknown): Keys {
  const changed = { ...map, [key]: value };
  if (value === undefined) delete changed[key];
  return changed;
}

export const withNode = (graph: Graph, place: number, change: (node: Keys) => Keys): Graph => ({
  ...graph,
  nodes: graph.nodes.map((node, at) => (at === place ? change(node) : node)),
});

export const withData = (graph: Graph, place: number, key: string, value: unknown) =>
  withNode(graph, place, (node) => ({ ...node, data: withKey(dataOf(node), key, value) }));

export const movedTo = (node: Keys, { x, y }: Point): Keys => ({
  ...node,
  position: { ...(isMap(node.position) && node.position), x, y },
});

export function withNewNode(graph: Graph, kind: string, position: Point): Graph {
  const node = { id: freeId(kind, graph.nodes), type: "customNode", position, data: { category: kind } };
  return { ...graph, nodes: [...graph.nodes, node] };
}

/** An exit has one edge, so one that it has already is led to the new target. */
export function connected(graph: Graph, source: string, branch: boolean | undefined, target: string): Graph {
  const old = edgeFrom(graph, source, branch);
  if (old) return { ...graph, edges: graph.edges.map((it) => (it === old ? { ...it, target } : it)) };
  const edge = { id: freeId(`${source}-${target}`, graph.edges), source, target };
  return { ...graph, edges: [...graph.edges, withKey(edge, "sourceHandle", branch?.toString())] };
}

export const withoutEdge = (graph: Graph, edge?: Keys): Graph => ({
  ...graph,
  edges: graph.edges.filter((it) => it !== edge),
});

export function withoutNode(graph: Graph, place: number): Graph {
  const key = nodeKeys(graph)[place];
  return {
    ...graph,
    nodes: graph.nodes.toSpliced(place, 1),
    edges: graph.edges.filter((it) => textOf(it.source) !== key && textOf(it.target) !== key),
  };
}

export function renamed(graph: Graph, place: number, id: string): Graph {
  const key = nodeKeys(graph)[place];
  const follow = (end: unknown) => (textOf(end) === key ? id : end);
  return {
    ...withNode(graph, place, (node) => ({ ...node, id })),
    edges: graph.edges.map((it) => ({ ...it, source: follow(it.source), target: follow(it.target) })),
  };
}

/** The variables that the editor's own case brings. Runs of other cases pass this key over. */
export const CASE_VARIABLES = "editor_user_context";
