import { useQueries } from "@tanstack/react-query";
import { Grid3x3, Play } from "lucide-react";
import { Link } from "react-router";
import { clientOf, explain, skipToken, useQuery } from "@/api";
import { ABSENT, dollars, duration, figure, readable, shortId } from "@/format";
import { type GridCell, MatrixService } from "@/gen/sparring/v1/matrix_service_pb";
import type { Run } from "@/gen/sparring/v1/run_pb";
import { RunService } from "@/gen/sparring/v1/run_service_pb";
import {
  Button,
  Card,
  type Column,
  Empty,
  LinkButton,
  Loaded,
  Loading,
  Notice,
  Page,
  PagedTable,
  Time,
  useListing,
} from "@/ui";
import { comparePath, runPath, useUrlState } from "@/url";
import { agentOf, isUnfinished, RunStatus } from "../runs/status";
import { Matrix, score } from "./Matrix";

const LIVE_MS = 2000;
const modelOf = (run: Run) => agentOf(run) || run.name;

export function ModelsPage() {
  const url = useUrlState();
  const chosen = [...new Set(url.all("run"))];
  const choose = (run: string[]) => url.set({ run }, { replace: true, keepPage: true });
  const listing = useListing(
    RunService.method.listRuns,
    {
      testKind: "benchmark",
      pageSize: 20,
    },
    { refetchInterval: ({ state }) => !!state.data?.runs.some(isUnfinished) && LIVE_MS },
  );
  const queries = useQueries({
    queries: chosen.map((runId) => ({
      queryKey: ["benchmark run", runId],
      queryFn: () => clientOf(RunService).getRun({ runId }),
      refetchInterval: ({ state }: { state: { data?: Run } }) =>
        !!state.data && isUnfinished(state.data) && LIVE_MS,
    })),
  });
  const runs = queries.flatMap(({ data }) => (data?.aggregate?.benchmark ? [data] : []));
  const entrants = runs.map((run) => {
    const isShared = runs.some((it) => it !== run && modelOf(it) === modelOf(run));
    return { run, name: isShared ? `${modelOf(run)} (${shortId(run.id)})` : modelOf(run) };
  });
  const models = entrants.flatMap(({ run }) => (isUnfinished(run) ? [] : [run.id]));
  const comparison = useQuery(
    MatrixService.method.compareSeveral,
    models.length > 1 ? { runIds: models } : skipToken,
  );
  const nameOf = (cell?: GridCell) => entrants.find(({ run }) => run.id === cell?.runId)?.name;
  const shapes = runs.map((run) =>
    run.aggregate?.benchmark?.levels.map((it) => [it.domain, it.level, it.totalTests]).join(),
  );
  const [first = ""] = chosen;
  const columns: Column<Run>[] = [
    {
      header: "Show",
      unlabelled: true,
      width: "1%",
      cell: (run) => (
        <input
          type="checkbox"
          aria-label={`Show ${modelOf(run)} ${shortId(run.id)}`}
          checked={chosen.includes(run.id)}
          onChange={({ target }) =>
            choose(target.checked ? [...chosen, run.id] : chosen.filter((it) => it !== run.id))
          }
        />
      ),
    },
    {
      header: "Model",
      cell: (run) => (
        <>
          <Link to={runPath(run.id)}>{modelOf(run)}</Link>
          <div className="muted small">{`${shortId(run.id)} · ${run.name}`}</div>
        </>
      ),
    },
    { header: "Status", optional: true, cell: (run) => <RunStatus run={run} /> },
    { header: "Overall", numeric: true, cell: (run) => score(run.aggregate?.benchmark?.overallScore) },
    { header: "Errors", numeric: true, cell: (run) => figure(run.progress?.errors) },
    {
      header: "Tokens",
      numeric: true,
      optional: true,
      cell: (run) => figure(run.aggregate?.benchmark?.totalTokens),
    },
    {
      header: "Latency",
      numeric: true,
      optional: true,
      cell: (run) => duration(run.aggregate?.latencyP50Ms),
    },
    {
      header: "Cost",
      numeric: true,
      optional: true,
      cell: (run) => dollars(run.aggregate?.totalEstimatedCostUsd),
    },
    { header: "Started", numeric: true, optional: true, cell: (run) => <Time time={run.createdAt} /> },
    {
      header: "Against the first",
      numeric: true,
      cell: (run) =>
        run.id !== first && chosen.includes(run.id) ? (
          <Link to={comparePath(first, run.id)}>Compare</Link>
        ) : (
          ABSENT
        ),
    },
  ];
  return (
    <Page
      title="Benchmarks"
      subtitle="Models side by side, by domain and level."
      actions={
        <LinkButton
          variant="primary"
          icon={Play}
          needs={RunService.method.createRun}
          to="/runs/new?kind=benchmark"
        >
          Start a benchmark
        </LinkButton>
      }
    >
      {queries.map(
        ({ data, error }, place) =>
          (data ? !data.testKinds.includes("benchmark") : error) && (
            <Notice
              key={chosen[place]}
              tone="bad"
              role="alert"
              title={`Run ${shortId(chosen[place] ?? "")} is not shown`}
              action={
                <Button small onClick={() => choose(chosen.toSpliced(place, 1))}>
                  Leave it out
                </Button>
              }
            >
              {data ? "It is no benchmark." : explain(error)}
            </Notice>
          ),
      )}
      {new Set(shapes).size > 1 && (
        <Notice tone="unsure">These runs took different tests, so their means cannot be compared.</Notice>
      )}
      {runs.some(isUnfinished) ? (
        <Notice role="status">The winner is named once every run has finished.</Notice>
      ) : (
        models.length > 1 && (
          <Loaded query={comparison} what="the comparison">
            {({ winner, summary, cells, comparisons }) => (
              <Notice
                role="status"
                tone={winner ? "good" : "info"}
                title={
                  winner
                    ? `${readable(nameOf(cells.find((it) => it.name === winner)) ?? winner)} wins`
                    : "No clear winner"
                }
                action={
                  <LinkButton small to={`/grid?${new URLSearchParams(models.map((id) => ["run", id]))}`}>
                    See the differences
                  </LinkButton>
                }
              >
                {readable(comparisons.length === 1 ? (comparisons[0]?.summary ?? summary) : summary)}
              </Notice>
            )}
          </Loaded>
        )
      )}
      {entrants.length > 0 ? (
        <Card title="Scores" hint="From 0 to 1." flush>
          <Matrix entrants={entrants} />
        </Card>
      ) : (
        queries.some((it) => it.isPending) && <Loading what="the scores" />
      )}
      <Card title="Runs" hint="Tick those to set side by side." flush>
        <PagedTable label="Benchmark runs" columns={columns} listing={listing} rows="runs" what="the runs">
          <Empty title="No benchmark has been run" icon={Grid3x3}>
            A benchmark gives the same tests to several models, and says which is best.
          </Empty>
        </PagedTable>
      </Card>
    </Page>
  );
}
