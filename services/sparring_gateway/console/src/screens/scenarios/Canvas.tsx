/** The canvas draws a graph that is being edited, or the outline that a run kept. */

import { lazy, Suspense } from "react";
import type { ScenarioOutline } from "@/gen";
import { Loading, type Tone } from "@/ui";
import {
  branchOf,
  dataOf,
  type Graph,
  kindOf,
  nameOf,
  nodeKeys,
  type Point,
  positionOf,
  textOf,
} from "./graph";
import { gistOf, kindNamed } from "./kinds";
import { placed } from "./layout";

export interface Mark {
  tone?: Tone;
  /** Off the path. */
  isFaint?: boolean;
  /** A few characters at a node's corner. */
  badge?: string;
  /** What the mark means, in words. */
  words?: string;
}

export interface DrawnNode extends Mark {
  key: string;
  kind: string;
  name: string;
  gist: string;
  position: Point;
}

export interface DrawnEdge extends Mark {
  /** In the graph's list. */
  place: number;
  source: DrawnNode;
  target: DrawnNode;
  branch?: boolean;
}

export interface Drawing {
  nodes: DrawnNode[];
  edges: DrawnEdge[];
}

export function drawingOf(
  graph: Graph,
  markNode: (key: string) => Mark,
  markEdge: (place: number) => Mark,
): Drawing {
  const keys = nodeKeys(graph);
  const nodes = graph.nodes.map((node, place) => {
    const [key, kind] = [keys[place] ?? "", kindOf(node)];
    const gist = gistOf(kind, dataOf(node)) ?? kindNamed(kind).label;
    const position = positionOf(node) ?? { x: 0, y: 0 };
    return { key, kind, name: nameOf(node), gist, position, ...markNode(key) };
  });
  const byKey = new Map(nodes.map((node) => [node.key, node]));
  const edges = graph.edges.flatMap((edge, place) => {
    const [source, target] = [byKey.get(textOf(edge.source)), byKey.get(textOf(edge.target))];
    const branch = source?.kind === "condition" ? branchOf(edge) : undefined;
    return source && target ? [{ place, source, target, branch, ...markEdge(place) }] : [];
  });
  return { nodes, edges };
}

export const graphOf = ({ nodes, edges }: ScenarioOutline) =>
  placed({
    nodes: nodes.map(({ id, kind, label, x, y }) => ({
      id,
      type: kind,
      data: { label },
      position: { x, y },
    })),
    edges: edges.map(({ source, target, branch }) => ({ source, target, sourceHandle: branch })),
  });

export interface Selection {
  node?: string;
  edge?: number;
}

export interface CanvasEdits {
  move(key: string, position: Point): void;
  connect(source: string, branch: boolean | undefined, target: string): void;
  add(kind: string, position: Point): void;
  removeSelected(): void;
}

export interface CanvasProps {
  label: string;
  drawing: Drawing;
  selection: Selection;
  onSelect(selection: Selection): void;
  /** Absent when it is only to be read. */
  edits?: CanvasEdits;
  /** The whole graph is brought into view whenever this changes. */
  fitCount?: number;
}

export const DRAGGED_KIND = "application/x-sparring-node";

const Flow = lazy(() => import("./Flow"));

/** React Flow loads when the first graph is shown. */
export function Canvas({ isFitted, ...props }: CanvasProps & { isFitted?: boolean }) {
  const levels = props.drawing.nodes.map((node) => node.position.y);
  const height = Math.min(620, Math.max(...levels) - Math.min(...levels) + 140);
  return (
    <figure className="scenarios-canvas" aria-label={props.label} style={isFitted ? { height } : undefined}>
      <Suspense fallback={<Loading what="the graph" />}>
        <Flow {...props} />
      </Suspense>
    </figure>
  );
}
