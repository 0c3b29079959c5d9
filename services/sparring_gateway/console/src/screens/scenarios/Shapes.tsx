/** React Flow's node and edge. Only `Flow` may import this. */

import {
  BaseEdge,
  type Edge,
  type EdgeProps,
  Handle,
  type Node,
  type NodeProps,
  Position,
} from "@xyflow/react";
import { readable } from "@/format";
import type { DrawnEdge, DrawnNode, Mark } from "./drawing";
import { exitsOf, type Point } from "./graph";
import { kindNamed } from "./kinds";
import { NODE, rounded, route } from "./layout";

export type FlowNode = Node<{ drawn: DrawnNode }>;
export type FlowEdge = Edge<{ drawn: DrawnEdge; obstacles: Point[] }>;

export const classesOf = ({ tone, isFaint }: Mark) =>
  [tone && `marked ${tone}`, isFaint && "faint"].filter(Boolean).join(" ");
const shareOf = (branch?: boolean) => (branch === undefined ? 0.5 : branch ? 0.25 : 0.75);

export function NodeShape({ data: { drawn }, isConnectable }: NodeProps<FlowNode>) {
  const { icon: Icon } = kindNamed(drawn.kind);
  return (
    <div className="scenarios-node" data-kind={drawn.kind} title={drawn.words}>
      <Handle
        type="target"
        position={Position.Top}
        isConnectable={isConnectable}
        isConnectableStart={false}
      />
      <Icon aria-hidden />
      <div className="grow">
        <div className="truncate scenarios-name">{readable(drawn.name)}</div>
        <div className="truncate muted">{readable(drawn.gist)}</div>
      </div>
      {drawn.badge && <span className="scenarios-count">{drawn.badge}</span>}
      {exitsOf(drawn.kind).map((branch) => (
        <Handle
          key={String(branch)}
          id={branch?.toString()}
          type="source"
          position={Position.Bottom}
          className={branch === undefined ? undefined : "scenarios-branch"}
          style={{ left: `${100 * shareOf(branch)}%` }}
          isConnectable={isConnectable}
        >
          {branch?.toString()}
        </Handle>
      ))}
      {/* An edge that should not leave it must still be drawn, to be seen as a mistake. */}
      {drawn.kind === "end" && <Handle type="source" position={Position.Bottom} isConnectable={false} />}
    </div>
  );
}

export function EdgeShape({ data }: EdgeProps<FlowEdge>) {
  if (!data) return null;
  const { source, target, branch } = data.drawn;
  const { x, y } = source.position;
  const from = { x: x + NODE.width * shareOf(branch), y: y + NODE.height + (branch === undefined ? 0 : 7) };
  const corners = route(from, target.position, data.obstacles);
  const [before = from, tip = from] = corners.slice(-2);
  const angle = (Math.atan2(tip.y - before.y, tip.x - before.x) * 180) / Math.PI;
  return (
    <>
      <BaseEdge path={rounded(corners)} />
      <path
        className="scenarios-arrow"
        d="M-1 0l-8 -4.5v9z"
        transform={`translate(${tip.x} ${tip.y}) rotate(${angle})`}
      />
    </>
  );
}
