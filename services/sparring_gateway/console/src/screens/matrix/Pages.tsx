import { Grid3x3, Square } from "lucide-react";
import { useParams } from "react-router";
import { change, isOutage, sentence, skipToken, useQuery } from "@/api";
import { counted, dollars, readable } from "@/format";
import { MatrixService } from "@/gen/sparring/v1/matrix_service_pb";
import { ActionButton, CodeBlock, Empty, Loaded, Notice, Page, PendingPage } from "@/ui";
import { useUrlState } from "@/url";
import { GridView } from "./GridView";

const { compareSeveral, getMatrix, cancelMatrix } = MatrixService.method;
const TRAIL = [{ label: "Runs", to: "/runs" }];
const LIVE_MS = 2000;

export function GridPage() {
  const runIds = [...new Set(useUrlState().all("run"))];
  const query = useQuery(compareSeveral, runIds.length > 1 ? { runIds } : skipToken, {
    refetchInterval: ({ state }) => !!state.data?.cells.some((it) => it.status === "running") && LIVE_MS,
  });
  return (
    <Page title="Side by side" trail={TRAIL} subtitle={query.data && readable(query.data.name)}>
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
  const query = useQuery(
    getMatrix,
    { matrixId },
    {
      refetchInterval: ({ state: { data, error } }) =>
        (error ? isOutage(error) : data?.status === "running") && LIVE_MS,
    },
  );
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
  if (!matrix) return <PendingPage title="Matrix" trail={TRAIL} query={query} />;
  const { id, cells, status, statusReason, maxCostUsd } = matrix;
  const passed = cells.filter((it) => it.run?.outcome === "passed").length;
  const spent = Number(matrix.progress?.costNanoUsd ?? 0) / 1e9;
  const facts = [
    `${passed} of ${counted(cells.length, "cell")} passed every gate`,
    spent > 0 && `${dollars(spent)} spent${maxCostUsd ? ` of ${dollars(maxCostUsd)}` : ""}`,
  ];
  const cancel = status === "running" && (
    <ActionButton icon={Square} needs={cancelMatrix} action={() => change(cancelMatrix, { matrixId: id })}>
      Cancel
    </ActionButton>
  );
  return (
    <Page
      title={readable(matrix.name)}
      trail={TRAIL}
      subtitle={facts.filter(Boolean).join(" · ")}
      actions={cancel}
    >
      {statusReason && (
        <Notice
          tone="unsure"
          title={
            statusReason === "interrupted" ? "No cell is running" : sentence(`It stopped: ${statusReason}`)
          }
        >
          {statusReason === "interrupted"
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
