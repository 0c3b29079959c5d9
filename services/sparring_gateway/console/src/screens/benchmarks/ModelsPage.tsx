import { useQueries } from "@tanstack/react-query";
import { Grid3x3, Play } from "lucide-react";
import { Link } from "react-router";
import { clientOf, explain, useQuery } from "@/api";
import { ABSENT, dollars, duration, figure, readable, shortId } from "@/format";
import { type Grid, MatrixService, type Run, RunService } from "@/gen";
import {
  Button,
  Card,
  type Column,
  Empty,
  JobStatus,
  LinkButton,
  Loaded,
  Loading,
  Notice,
  optionalFigure,
  Page,
  QueryTable,
  TickFilter,
  Time,
  useListing,
} from "@/ui";
import { comparePath, runPath, useUrlState, withQuery } from "@/url";
import { agentOf, isUnfinished } from "../runs/status";
import { type Entrant, Matrix, score } from "./Matrix";

const { createRun, listRuns } = RunService.method;
const LIVE_MS = 2000;
const modelOf = (run: Run) => agentOf(run) || run.name;

export function ModelsPage() {
  const url = useUrlState();
  const chosen = [...new Set(url.all("run"))];
  const listing = useListing(
    listRuns,
    { testKind: "benchmark", pageSize: 20 },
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
        <TickFilter name="run" label={`Show ${modelOf(run)} ${shortId(run.id)}`} value={run.id} />
      ),
    },
    {
      header: "Model",
      cell: (run) => <Link to={runPath(run.id)}>{modelOf(run)}</Link>,
      note: (run) => `${shortId(run.id)} · ${run.name}`,
    },
    { header: "Status", optional: true, cell: (run) => <JobStatus job={run} /> },
    { header: "Overall", numeric: true, cell: (run) => score(run.aggregate?.benchmark?.overallScore) },
    { header: "Errors", numeric: true, cell: (run) => figure(run.progress?.errors) },
    optionalFigure("Tokens", (run) => figure(run.aggregate?.benchmark?.totalTokens)),
    optionalFigure("Latency", (run) => duration(run.aggregate?.latencyP50Ms)),
    optionalFigure("Cost", (run) => dollars(run.aggregate?.totalEstimatedCostUsd)),
    optionalFigure("Started", (run) => <Time time={run.createdAt} />),
    {
      header: "Against the first",
      numeric: true,
      cell: (run) =>
        chosen.indexOf(run.id) > 0 ? <Link to={comparePath(first, run.id)}>Compare</Link> : ABSENT,
    },
  ];
  const start = (
    <LinkButton variant="primary" icon={Play} needs={createRun} to="/runs/new?kind=benchmark">
      Start a benchmark
    </LinkButton>
  );
  function fault(runId: string, place: number) {
    const { data, error } = queries[place] ?? {};
    if (data ? data.testKinds.includes("benchmark") : !error) return null;
    const drop = (
      <Button small onClick={() => url.select({ run: chosen.toSpliced(place, 1) })}>
        Leave it out
      </Button>
    );
    return (
      <Notice key={runId} tone="bad" role="alert" title={`Run ${shortId(runId)} is not shown`} action={drop}>
        {data ? "It is no benchmark." : explain(error)}
      </Notice>
    );
  }
  return (
    <Page title="Benchmarks" subtitle="Models side by side, by domain and level." actions={start}>
      {chosen.map(fault)}
      {new Set(shapes).size > 1 && (
        <Notice tone="unsure">These runs took different tests, so their means cannot be compared.</Notice>
      )}
      {runs.some(isUnfinished) ? (
        <Notice role="status">The winner is named once every run has finished.</Notice>
      ) : (
        entrants.length > 1 && <Winner entrants={entrants} />
      )}
      {entrants.length > 0 ? (
        <Card title="Scores" hint="From 0 to 1." flush>
          <Matrix entrants={entrants} />
        </Card>
      ) : (
        queries.some((it) => it.isPending) && <Loading what="the scores" />
      )}
      <Card title="Runs" hint="Tick those to set side by side." flush>
        <QueryTable label="Benchmark runs" columns={columns} {...listing} rows="runs" what="the runs">
          <Empty title="No benchmark has been run" icon={Grid3x3}>
            A benchmark gives the same tests to several models, and says which is best.
          </Empty>
        </QueryTable>
      </Card>
    </Page>
  );
}

function Winner({ entrants }: { entrants: Entrant[] }) {
  const runIds = entrants.map(({ run }) => run.id);
  const link = (
    <LinkButton small to={withQuery("/grid", { run: runIds })}>
      See the differences
    </LinkButton>
  );
  function notice({ winner, summary, cells, comparisons }: Grid) {
    const runId = cells.find((it) => it.name === winner)?.runId;
    const name = entrants.find(({ run }) => run.id === runId)?.name ?? winner;
    const title = winner ? `${readable(name)} wins` : "No clear winner";
    return (
      <Notice role="status" tone={winner ? "good" : "info"} title={title} action={link}>
        {readable(comparisons.length === 1 ? (comparisons[0]?.summary ?? summary) : summary)}
      </Notice>
    );
  }
  return (
    <Loaded query={useQuery(MatrixService.method.compareSeveral, { runIds })} what="the comparison">
      {notice}
    </Loaded>
  );
}
