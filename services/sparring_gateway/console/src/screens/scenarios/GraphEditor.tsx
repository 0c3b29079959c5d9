import { Network, Redo2, Undo2 } from "lucide-react";
import { useEffect, useRef, useState } from "react";
import { counted } from "@/format";
import { Button } from "@/ui";
import { useUrlState } from "@/url";
import { Canvas, type CanvasEdits, DRAGGED_KIND, drawingOf, type Mark, type Selection } from "./Canvas";
import type { Draft } from "./draft";
import {
  connected,
  edgeFrom,
  exitsOf,
  type Graph,
  idOf,
  kindOf,
  movedTo,
  nodeKeys,
  positionOf,
  withNewNode,
  withNode,
  withoutEdge,
  withoutNode,
} from "./graph";
import { Inspector } from "./Inspector";
import { KINDS } from "./kinds";
import { freeSpot, ROW, tidied } from "./layout";
import { type Check, type Mistake, MistakeList } from "./mistakes";

/** Below the node at `place`, or else the last, and joined to it if one of its exits is free. */
function withNodeAfter(graph: Graph, place: number, kind: string): Graph {
  const before = graph.nodes.at(place);
  const above = positionOf(before ?? {}) ?? { x: 0, y: -ROW };
  const grown = withNewNode(graph, kind, freeSpot(graph, { x: above.x, y: above.y + ROW }));
  const free = before ? exitsOf(kindOf(before)).filter((it) => !edgeFrom(graph, idOf(before), it)) : [];
  return free.length && kind !== "trigger"
    ? connected(grown, idOf(before), free[0], idOf(grown.nodes.at(-1)))
    : grown;
}

const markOf = ({ length }: Mistake[]): Mark | undefined =>
  length ? { tone: "bad", badge: String(length), words: counted(length, "mistake") } : undefined;

export function GraphEditor({ draft, check, mayEdit }: { draft: Draft; check: Check; mayEdit: boolean }) {
  const { graph } = draft.work;
  const url = useUrlState();
  const keys = nodeKeys(graph);
  const place = keys.indexOf(url.get("node"));
  const edge = url.get("edge") ? graph.edges[Number(url.get("edge"))] : undefined;
  const selection = { node: keys[place], edge: edge && Number(url.get("edge")) };
  const select = ({ node = "", edge }: Selection) =>
    url.set({ node, edge: String(edge ?? "") }, { replace: true });
  const [fitCount, setFitCount] = useState(0);
  const bench = useRef<HTMLDivElement>(null);
  const focus = (name: string) =>
    requestAnimationFrame(() =>
      bench.current?.querySelector<HTMLElement>(`[name=${name}]`)?.focus({ preventScroll: true }),
    );

  function grow(grown: Graph) {
    draft.edit({ graph: grown });
    select({ node: idOf(grown.nodes.at(-1)) });
    focus("label");
  }
  function append(kind: string) {
    grow(withNodeAfter(graph, place, kind));
    setFitCount(fitCount + 1);
  }
  function tidy() {
    draft.edit({ graph: tidied(graph) });
    setFitCount(fitCount + 1);
  }
  function inspect(selection: Selection) {
    select(selection);
    focus("selected");
  }
  const edits: CanvasEdits = {
    add(kind, position) {
      const grown = withNewNode(graph, kind, position);
      // The first node can only follow the start.
      const isFirst = graph.nodes.length === 1 && kindOf(graph.nodes[0]) === "start" && kind !== "trigger";
      grow(isFirst ? connected(grown, idOf(graph.nodes[0]), undefined, idOf(grown.nodes.at(-1))) : grown);
    },
    move: (key, to) =>
      draft.edit({ graph: withNode(graph, keys.indexOf(key), (it) => movedTo(it, to)) }, `move ${key}`),
    connect: (source, branch, target) => draft.edit({ graph: connected(graph, source, branch, target) }),
    removeSelected() {
      if (place < 0 && !edge) return;
      draft.edit({ graph: edge ? withoutEdge(graph, edge) : withoutNode(graph, place) });
      select({});
      focus("selected");
    },
  };

  useEffect(() => {
    function undoOrRedo(event: KeyboardEvent) {
      const key = event.key.toLowerCase();
      const isShortcut = (event.ctrlKey || event.metaKey) && ["z", "y"].includes(key);
      if (!isShortcut || document.querySelector("dialog[open]")) return;
      event.preventDefault();
      if (key === "y" || event.shiftKey) draft.redo();
      else draft.undo();
    }
    addEventListener("keydown", undoOrRedo);
    return () => removeEventListener("keydown", undoOrRedo);
  });

  const { mistakes = [], unreachable = [] } = check.data ?? {};
  const drawing = drawingOf(
    graph,
    (key) =>
      markOf(mistakes.filter((it) => it.node === key)) ??
      (unreachable.includes(key) ? { isFaint: true, words: "cannot be reached" } : {}),
    (at) => markOf(mistakes.filter((it) => it.edge === at)) ?? {},
  );
  return (
    <div ref={bench} className="scenarios-bench">
      <fieldset className="row scenarios-palette" aria-label="Add a node" disabled={!mayEdit}>
        {[...KINDS].map(([kind, { label, icon, about }]) => (
          <Button
            key={kind}
            small
            icon={icon}
            data-kind={kind}
            title={`${about} Click to add it after the selected node, or drag it in.`}
            draggable={mayEdit}
            onDragStart={({ dataTransfer }) => dataTransfer.setData(DRAGGED_KIND, kind)}
            onClick={() => append(kind)}
          >
            {label}
          </Button>
        ))}
      </fieldset>
      <Inspector
        {...{ draft, selection, mistakes, mayEdit }}
        onSelect={select}
        onRemove={edits.removeSelected}
      />
      <div className="stack scenarios-board">
        <div className="card scenarios-sheet">
          <fieldset className="row scenarios-tools" aria-label="Editing" disabled={!mayEdit}>
            <Button small icon={Undo2} title="Ctrl+Z" disabled={!draft.canUndo} onClick={draft.undo}>
              Undo
            </Button>
            <Button small icon={Redo2} title="Ctrl+Shift+Z" disabled={!draft.canRedo} onClick={draft.redo}>
              Redo
            </Button>
            <Button small icon={Network} onClick={tidy}>
              Tidy
            </Button>
            {mayEdit && (
              <span className="muted small wide-only">Drag from a node’s foot to join it to another.</span>
            )}
          </fieldset>
          <Canvas
            label="Graph"
            {...{ drawing, selection, fitCount }}
            onSelect={select}
            edits={mayEdit ? edits : undefined}
          />
        </div>
        <MistakeList graph={graph} check={check} onSelect={inspect} />
      </div>
    </div>
  );
}
