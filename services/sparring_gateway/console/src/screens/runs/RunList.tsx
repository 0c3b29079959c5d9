import { GitCompareArrows, ListChecks } from "lucide-react";
import { Link } from "react-router";
import { keepPreviousData } from "@/api";
import { ABSENT, dollars, figure, joined, percent, shortId } from "@/format";
import { type Run, RunService } from "@/gen";
import {
  Badge,
  Button,
  Card,
  type Column,
  Empty,
  JobStatus,
  LinkButton,
  optionalFigure,
  optionsFrom,
  optionsNamed,
  Page,
  QueryTable,
  SegmentFilter,
  SelectFilter,
  Slot,
  StatusBadge,
  TickFilter,
  Time,
  useListing,
} from "@/ui";
import { comparePath, runPath, useUrlState, withQuery } from "@/url";
import { AgentFilter } from "../production/ProductionPage";
import { ImportRuns } from "./ImportRuns";
import { agentOf, isBattle, isUnfinished, RunBadges, RunMeter, settledCount } from "./status";

const PAGE_SIZE = 30;
const STATUSES = optionsFrom({
  "": "Any status",
  running: "Running",
  completed: "Completed",
  failed: "Stopped",
  cancelled: "Cancelled",
});
const KINDS = optionsNamed("conversation", "scenario", "benchmark", "red_team", "battle");
const BASELINES = optionsFrom({ "": "All runs", yes: "Baselines" });

const COLUMNS: Column<Run>[] = [
  {
    header: "Compare",
    unlabelled: true,
    width: "1%",
    cell: (run) =>
      !isBattle(run) && (
        <TickFilter name="pick" label={`Compare ${run.name} ${shortId(run.id)}`} value={run.id} />
      ),
  },
  {
    header: "Run",
    cell: (run) => (
      <>
        <div className="row">
          <Link className="row-link" to={runPath(run.id)}>
            {run.name || shortId(run.id)}
          </Link>
          <RunBadges run={run} />
        </div>
        <div className="muted small clamp">{joined([shortId(run.id), agentOf(run)])}</div>
      </>
    ),
  },
  { header: "Status", cell: (run) => <JobStatus job={run} /> },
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
    cell: (run) => percent(run.aggregate?.passRate),
    note: (run) => run.aggregate?.passRate !== undefined && run.status !== "completed" && "so far",
  },
  optionalFigure("Score", (run) => figure(run.aggregate?.avgOverallScore)),
  optionalFigure("Cost", (run) => dollars(run.aggregate?.totalEstimatedCostUsd)),
  optionalFigure("Started", (run) => <Time time={run.createdAt} />),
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
  const listing = useListing(
    RunService.method.listRuns,
    { ...filter, pageSize: PAGE_SIZE },
    {
      placeholderData: keepPreviousData,
      refetchInterval: ({ state }) => (state.data?.runs.some(isUnfinished) ? 1500 : 5000),
    },
  );
  return (
    <Page
      title="Runs"
      subtitle="Each time an agent was tested, the newest first."
      actions={
        <>
          <ComparePicked picked={url.all("pick")} runs={listing.query.data?.runs ?? []} />
          <ImportRuns />
          <Slot name="runListActions" props={{}} />
        </>
      }
    >
      <div className="row">
        <SegmentFilter name="baselines" label="Which runs" options={BASELINES} />
        <SelectFilter name="kind" label="Kind" none="Any kind" options={KINDS} />
        <SelectFilter name="status" label="Status" options={STATUSES} />
        <AgentFilter none="Any agent" />
      </div>
      <Card flush>
        <QueryTable label="Runs" columns={COLUMNS} {...listing} rows="runs" noun="run" filter={filter}>
          <Empty title="No runs yet" icon={ListChecks}>
            Start a run to test an agent, or import conversations that were recorded elsewhere.
          </Empty>
        </QueryTable>
      </Card>
    </Page>
  );
}

/** The older of the two is the baseline. One that is not on this page was picked on another, in either order. */
function ComparePicked({ picked, runs }: { picked: string[]; runs: Run[] }) {
  const link = (to: string, label: string) => (
    <LinkButton icon={GitCompareArrows} to={to}>
      {label}
    </LinkButton>
  );
  if (picked.length > 2) return link(withQuery("/grid", { run: picked }), `Compare ${picked.length}`);
  const [newer, older] = runs.filter((run) => picked.includes(run.id)).map((run) => run.id);
  const [baseline, candidate] = older ? [older, newer] : picked.toReversed();
  if (baseline && candidate) return link(comparePath(baseline, candidate), "Compare");
  return (
    <Button icon={GitCompareArrows} disabled>
      Tick runs to compare
    </Button>
  );
}
