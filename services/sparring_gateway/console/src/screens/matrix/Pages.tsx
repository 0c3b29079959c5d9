import { Grid3x3 } from "lucide-react";
import { useParams } from "react-router";
import { sentence, skipToken, useQuery } from "@/api";
import { counted, dollars, joined, readable } from "@/format";
import { MatrixService } from "@/gen";
import {
  CancelJob,
  CodeBlock,
  Empty,
  isInterrupted,
  Loaded,
  Notice,
  Page,
  PendingPage,
  whileRunning,
} from "@/ui";
import { RUNS_TRAIL, useUrlState } from "@/url";
import { GridView } from "./GridView";

const { compareSeveral, getMatrix, cancelMatrix } = MatrixService.method;

const LIVE_MS = 2000;

export function GridPage() {
  const runIds = [...new Set(useUrlState().all("run"))];
  const query = useQuery(compareSeveral, runIds.length > 1 ? { runIds } : skipToken, {
    refetchInterval: ({ state }) => !!state.data?.cells.some((it) => it.status === "running") && LIVE_MS,
  });
  return (
    <Page title="Side by side" trail={RUNS_TRAIL} subtitle={query.data && readable(query.data.name)}>
      {runIds.length > 1 ? (
        <Loaded query={query} what="the grid">
          {(grid) => <GridView grid={grid} />}
        </Loaded>
      ) : (
        <Empty title="No runs are chosen" icon={Grid3x3}>
          Tick three or more in the list of runs, and press Compare.
        </Empty>
      )}
    </Page>
  );
}

export function MatrixPage() {
  const { matrixId = "" } = useParams();
  const query = useQuery(getMatrix, { matrixId }, whileRunning(LIVE_MS));
  const matrix = query.data;
  const grid = useQuery(
    compareSeveral,
    { matrixId },
    {
      // Until it shows each cell as the matrix does, since the two are read apart.
      refetchInterval: ({ state }) =>
        !!state.data?.cells.some(
          (it, at) => it.status === "running" || it.status !== (matrix?.cells[at]?.run?.status ?? "pending"),
        ) && LIVE_MS,
    },
  );
  if (!matrix) return <PendingPage title="Matrix" trail={RUNS_TRAIL} query={query} />;
  const { id, cells, status, statusReason, maxCostUsd } = matrix;
  const passed = cells.filter((it) => it.run?.outcome === "passed").length;
  const spent = Number(matrix.progress?.costNanoUsd ?? 0) / 1e9;
  const facts = [
    `${passed} of ${counted(cells.length, "cell")} passed every gate`,
    spent > 0 && `${dollars(spent)} spent${maxCostUsd ? ` of ${dollars(maxCostUsd)}` : ""}`,
  ];
  const cancel = status === "running" && (
    <CancelJob job={matrix} needs={cancelMatrix} given={{ matrixId: id }} />
  );
  return (
    <Page title={readable(matrix.name)} trail={RUNS_TRAIL} subtitle={joined(facts)} actions={cancel}>
      {statusReason && (
        <Notice
          tone="unsure"
          title={isInterrupted(matrix) ? "No cell is running" : sentence(`It stopped: ${statusReason}`)}
        >
          {isInterrupted(matrix)
            ? "A command starts each cell in turn. If that has ended, go on with:"
            : "To run the rest, with --max-cost for a new limit:"}
          <CodeBlock text={`sparring resume ${id}`} />
        </Notice>
      )}
      <Loaded query={grid} what="the grid">
        {(it) => <GridView grid={it} />}
      </Loaded>
    </Page>
  );
}
