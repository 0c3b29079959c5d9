import { lazy, Suspense } from "react";
import { Loading } from "@/ui";
import type { Drawing } from "./drawing";
import type { Point } from "./graph";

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
