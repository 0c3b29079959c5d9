/** All that needs React Flow. Only `Canvas` loads it, with `lazy()`. */

import {
  Background,
  BaseEdge,
  Controls,
  type Edge,
  type EdgeProps,
  Handle,
  type Node,
  type NodeProps,
  Position,
  ReactFlow,
  ReactFlowProvider,
  useReactFlow,
  useViewportStore,
} from "@xyflow/react";
import { type DragEvent, useEffect } from "react";
import { joined, readable } from "@/format";
import { type CanvasProps, DRAGGED_KIND, type DrawnEdge, type DrawnNode, type Mark } from "./Canvas";
import { exitsOf, type Point } from "./graph";
import { KINDS, kindNamed } from "./kinds";
import { NODE, rounded, route } from "./layout";
import "@xyflow/react/dist/style.css";

// By the number of exits, since React Flow measures a node's handles anew only when its type changes.
const NODE_TYPES = { exits0: NodeShape, exits1: NodeShape, exits2: NodeShape };
const EDGE_TYPES = { routed: EdgeShape };
const FIT = { maxZoom: 1, padding: { x: "48px", y: "24px" } } as const;
const GRID: [number, number] = [5, 5];

const branchAt = (handle?: string | null) => (handle ? handle === "true" : undefined);

export default function Flow(props: CanvasProps) {
  return (
    <ReactFlowProvider>
      <Board {...props} />
    </ReactFlowProvider>
  );
}

function Board({ drawing, selection, onSelect, edits, fitCount }: CanvasProps) {
  const { fitView, screenToFlowPosition } = useReactFlow();
  const width = useViewportStore((viewport) => viewport.width);
  useEffect(() => {
    if (fitCount || width) void fitView(FIT);
  }, [fitCount, width, fitView]);

  const obstacles = drawing.nodes.map((node) => node.position);
  const nodes = drawing.nodes.map(
    (drawn): FlowNode => ({
      id: drawn.key,
      type: `exits${exitsOf(drawn.kind).length}`,
      position: drawn.position,
      ...NODE,
      measured: NODE,
      data: { drawn },
      selected: drawn.key === selection.node,
      className: classesOf(drawn),
      ariaLabel: joined([`${kindNamed(drawn.kind).label} ${drawn.name}`, drawn.words], ": "),
    }),
  );
  const edges = drawing.edges.map(
    (drawn): FlowEdge => ({
      id: String(drawn.place),
      type: "routed",
      source: drawn.source.key,
      target: drawn.target.key,
      sourceHandle: drawn.branch?.toString(),
      data: { drawn, obstacles },
      selected: drawn.place === selection.edge,
      selectable: !!edits,
      className: classesOf(drawn),
      ariaLabel: joined([`From ${drawn.source.name} to ${drawn.target.name}`, drawn.words], ": "),
    }),
  );
  // Where edges share a stretch, the one that was taken lies on top.
  edges.sort((a, b) => Number(!!a.data?.drawn.tone) - Number(!!b.data?.drawn.tone));

  function drop(event: DragEvent) {
    const kind = event.dataTransfer.getData(DRAGGED_KIND);
    if (!KINDS.has(kind)) return;
    event.preventDefault();
    const { x, y } = screenToFlowPosition({ x: event.clientX, y: event.clientY });
    edits?.add(kind, { x: x - NODE.width / 2, y: y - NODE.height / 2 });
  }

  return (
    <ReactFlow
      nodes={nodes}
      edges={edges}
      nodeTypes={NODE_TYPES}
      edgeTypes={EDGE_TYPES}
      onNodesChange={(changes) => {
        for (const change of changes) {
          if (change.type === "position" && change.position) edits?.move(change.id, change.position);
          if (change.type === "select" && change.selected) onSelect({ node: change.id });
        }
      }}
      onEdgesChange={(changes) => {
        for (const change of changes)
          if (change.type === "select" && change.selected) onSelect({ edge: Number(change.id) });
      }}
      onPaneClick={() => onSelect({})}
      onConnect={({ source, sourceHandle, target }) => edits?.connect(source, branchAt(sourceHandle), target)}
      onConnectEnd={(event, { isValid, fromHandle }) => {
        // Anywhere on a node will do.
        const target = (event.target as Element).closest?.<HTMLElement>(".react-flow__node")?.dataset.id;
        if (!isValid && fromHandle && target && target !== fromHandle.nodeId)
          edits?.connect(fromHandle.nodeId, branchAt(fromHandle.id), target);
      }}
      onDragOver={(event) => edits && event.preventDefault()}
      onDrop={drop}
      onKeyDown={({ key }) => {
        if (key === "Delete" || key === "Backspace") edits?.removeSelected();
        if (key === "Escape") onSelect({});
      }}
      nodesDraggable={!!edits}
      nodesConnectable={!!edits}
      edgesFocusable={!!edits}
      zoomOnScroll={!!edits}
      preventScrolling={!!edits}
      deleteKeyCode={null}
      selectionKeyCode={null}
      multiSelectionKeyCode={null}
      panActivationKeyCode={null}
      snapToGrid
      snapGrid={GRID}
      minZoom={0.1}
      fitView
      fitViewOptions={FIT}
    >
      {edits && <Background gap={20} />}
      <Controls showInteractive={false} fitViewOptions={FIT} />
    </ReactFlow>
  );
}

export type FlowNode = Node<{ drawn: DrawnNode }>;
export type FlowEdge = Edge<{ drawn: DrawnEdge; obstacles: Point[] }>;

const classesOf = ({ tone, isFaint }: Mark) => joined([tone && `marked ${tone}`, isFaint && "faint"], " ");
const shareOf = (branch?: boolean) => (branch === undefined ? 0.5 : branch ? 0.25 : 0.75);

function NodeShape({ data: { drawn }, isConnectable }: NodeProps<FlowNode>) {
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

function EdgeShape({ data }: EdgeProps<FlowEdge>) {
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
