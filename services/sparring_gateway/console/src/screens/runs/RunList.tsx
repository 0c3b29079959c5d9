import { GitCompareArrows, ListChecks } from "lucide-react";
import { Link } from "react-router";
import { keepPreviousData } from "@/api";
import { ABSENT, dollars, figure, label, percent, shortId } from "@/format";
import type { Run } from "@/gen/sparring/v1/run_pb";
import { RunService } from "@/gen/sparring/v1/run_service_pb";
import {
  Badge,
  Button,
  Card,
  type Column,
  Empty,
  LinkButton,
  Loaded,
  optionsFrom,
  Page,
  Pager,
  SegmentFilter,
  SelectFilter,
  Slot,
  StatusBadge,
  Table,
  Time,
  useListing,
} from "@/ui";
import { comparePath, runPath, useUrlState } from "@/url";
import { AgentFilter } from "../production/ProductionPage";
import { ImportRuns } from "./ImportRuns";
import { agentOf, isBattle, isUnfinished, kindInWords, RunMeter, RunStatus, settledCount } from "./status";

const PAGE_SIZE = 30;
const STATUSES = optionsFrom({
  "": "Any status",
  running: "Running",
  completed: "Completed",
  failed: "Stopped",
  cancelled: "Cancelled",
});
const KINDS = [
  { value: "", label: "Any kind" },
  ...["conversation", "scenario", "benchmark", "red_team", "battle"].map((value) => ({
    value,
    label: label(value),
  })),
];
const BASELINES = optionsFrom({ "": "All runs", yes: "Baselines" });

const COLUMNS: Column<Run>[] = [
  {
    header: "Run",
    cell: (run) => (
      <>
        <div className="row">
          <Link className="row-link" to={runPath(run.id)}>
            {run.name || shortId(run.id)}
          </Link>
          {run.isBaseline && <Badge tone="info">Baseline</Badge>}
          {[...run.testKinds.map(label), kindInWords(run)].map(
            (kind) => kind && <Badge key={kind}>{kind}</Badge>,
          )}
        </div>
        <div className="muted small clamp">{[shortId(run.id), agentOf(run)].filter(Boolean).join(" · ")}</div>
      </>
    ),
  },
  { header: "Status", cell: (run) => <RunStatus run={run} /> },
  {
    header: "Conversations",
    optional: true,
    width: "18%",
    cell: (run) => (
      <>
        <div className="muted small">
          {figure(settledCount(run))} of {figure(run.progress?.total)}
        </div>
        <RunMeter run={run} />
      </>
    ),
  },
  { header: "Outcome", optional: true, cell: (run) => <Outcome run={run} /> },
  {
    header: "Pass rate",
    numeric: true,
    cell: ({ aggregate, status }) => (
      <>
        {percent(aggregate?.passRate)}
        {aggregate?.passRate !== undefined && status !== "completed" && (
          <div className="muted small">so far</div>
        )}
      </>
    ),
  },
  { header: "Score", numeric: true, optional: true, cell: (run) => figure(run.aggregate?.avgOverallScore) },
  {
    header: "Cost",
    numeric: true,
    optional: true,
    cell: (run) => dollars(run.aggregate?.totalEstimatedCostUsd),
  },
  { header: "Started", numeric: true, optional: true, cell: (run) => <Time time={run.createdAt} /> },
];

function Outcome({ run }: { run: Run }) {
  const battle = run.status === "completed" && run.aggregate?.battle;
  if (battle && run.outcome === "passed")
    return battle.winner ? <Badge tone="info">{battle.winner} wins</Badge> : <Badge>No clear winner</Badge>;
  return run.status === "completed" && run.gates.length ? <StatusBadge status={run.outcome} /> : ABSENT;
}

export function RunList() {
  const url = useUrlState();
  const filter = {
    status: url.get("status"),
    testKind: url.get("kind"),
    agentId: url.get("agent"),
    baselinesOnly: !!url.get("baselines"),
  };
  const { query, paging } = useListing(
    RunService.method.listRuns,
    { ...filter, pageSize: PAGE_SIZE },
    {
      placeholderData: keepPreviousData,
      refetchInterval: ({ state }) => (state.data?.runs.some(isUnfinished) ? 1500 : 5000),
    },
  );
  const picked = url.all("pick");
  const pick = (id: string, isOn: boolean) =>
    url.set(
      { pick: isOn ? [...picked, id] : picked.filter((it) => it !== id) },
      { replace: true, keepPage: true },
    );
  const picker: Column<Run> = {
    header: "Compare",
    unlabelled: true,
    width: "1%",
    cell: (run) =>
      !isBattle(run) && (
        <input
          type="checkbox"
          aria-label={`Compare ${run.name} ${shortId(run.id)}`}
          checked={picked.includes(run.id)}
          onChange={(event) => pick(run.id, event.target.checked)}
        />
      ),
  };

  return (
    <Page
      title="Runs"
      subtitle="Each time an agent was tested, the newest first."
      actions={
        <>
          <ComparePicked picked={picked} runs={query.data?.runs ?? []} />
          <ImportRuns />
          <Slot name="runListActions" props={{}} />
        </>
      }
    >
      <div className="row">
        <SegmentFilter name="baselines" label="Which runs" options={BASELINES} />
        <SelectFilter name="kind" label="Kind" options={KINDS} />
        <SelectFilter name="status" label="Status" options={STATUSES} />
        <AgentFilter none="Any agent" />
      </div>
      <Card flush>
        <Loaded query={query} what="the runs">
          {({ runs, nextPageToken }) =>
            runs.length ? (
              <>
                <Table label="Runs" columns={[picker, ...COLUMNS]} rows={runs} />
                <Pager paging={paging} next={nextPageToken} />
              </>
            ) : Object.values(filter).some(Boolean) || paging.number ? (
              <Empty title="No run matches" action={<LinkButton to="/runs">Clear the filters</LinkButton>}>
                Other runs may be hidden by the filters above.
              </Empty>
            ) : (
              <Empty title="No runs yet" icon={ListChecks}>
                Start a run to test an agent, or import conversations that were recorded elsewhere.
              </Empty>
            )
          }
        </Loaded>
      </Card>
    </Page>
  );
}

/** The older of the two is the baseline. One that is not on this page was picked on another, in either order. */
function ComparePicked({ picked, runs }: { picked: string[]; runs: Run[] }) {
  if (picked.length > 2)
    return (
      <LinkButton
        icon={GitCompareArrows}
        to={`/grid?${new URLSearchParams(picked.map((id) => ["run", id]))}`}
      >
        Compare {picked.length}
      </LinkButton>
    );
  const [newer, older] = runs.filter((run) => picked.includes(run.id)).map((run) => run.id);
  const [baseline, candidate] = older ? [older, newer] : picked.toReversed();
  return baseline && candidate ? (
    <LinkButton icon={GitCompareArrows} to={comparePath(baseline, candidate)}>
      Compare
    </LinkButton>
  ) : (
    <Button icon={GitCompareArrows} disabled>
      Tick runs to compare
    </Button>
  );
}
