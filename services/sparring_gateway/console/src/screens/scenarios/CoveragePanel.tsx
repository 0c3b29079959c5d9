import { counted, figure, readable } from "@/format";
import type { RunProps } from "@/screen";
import { Card, SelectFilter } from "@/ui";
import { useUrlState } from "@/url";
import { Canvas } from "./Canvas";
import { drawingOf, graphOf, type Mark } from "./drawing";

const markOf = (count = 0): Mark =>
  count
    ? { tone: "info", badge: `×${figure(count)}`, words: counted(count, "conversation") }
    : { isFaint: true, words: "never reached" };

export function CoveragePanel({ run }: RunProps) {
  const url = useUrlState();
  const { graphs = [], leftOutCount = 0 } = run.aggregate?.scenario ?? {};
  const coverage = graphs.find((it) => it.outline?.digest === url.get("graph")) ?? graphs[0];
  if (!coverage?.outline) return null;
  const { outline, nodeCounts, edgeCounts, unreachedNodeIds, conversationCount } = coverage;
  const counts = new Map(outline.nodes.map((node, place) => [node.id, nodeCounts[place]]));
  const unreached = outline.nodes.filter((node) => unreachedNodeIds.includes(node.id));
  const select = (node = "") => url.set({ node }, { replace: true, keepPage: true });
  const options = graphs.map(({ outline }, place) => ({
    value: (place && outline?.digest) || "",
    label: outline?.name || `Graph ${place + 1}`,
  }));
  const reached = outline.nodes.length - unreached.length;
  return (
    <Card
      title="Nodes reached"
      hint={`${figure(reached)} of ${figure(outline.nodes.length)} in ${counted(conversationCount, "conversation")}. Open one below to see its own path.${leftOutCount ? ` Left out for size: ${counted(leftOutCount, "graph")}.` : ""}`}
      actions={graphs.length > 1 && <SelectFilter name="graph" label="Graph" options={options} />}
      flush
    >
      {unreached.length > 0 && (
        <div className="row scenarios-unreached">
          <strong>Never reached</strong>
          {unreached.map(({ id, label }) => (
            <button key={id} type="button" className="link" onClick={() => select(id)}>
              {readable(label || id)}
            </button>
          ))}
        </div>
      )}
      <Canvas
        key={outline.digest}
        label="How many conversations passed each node"
        isFitted
        drawing={drawingOf(
          graphOf(outline),
          (id) => markOf(counts.get(id)),
          (place) => markOf(edgeCounts[place]),
        )}
        selection={{ node: url.get("node") }}
        onSelect={({ node }) => select(node)}
      />
    </Card>
  );
}
