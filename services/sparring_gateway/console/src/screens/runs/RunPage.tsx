import { Code } from "@connectrpc/connect";
import { Navigate, Outlet, useLocation, useParams } from "react-router";
import { codeOf, explain, messageInWords, readAgain } from "@/api";
import { duration, joined, label, readable, shortId } from "@/format";
import { ResultService, type Run } from "@/gen";
import {
  isInterrupted,
  JobStatus,
  Notice,
  Page,
  PendingPage,
  RunLink,
  Slot,
  Tabs,
  Time,
  Warnings,
} from "@/ui";
import { RUNS_TRAIL, runPath } from "@/url";
import { LeftOut } from "../catalogue/cases/LeftOut";
import { AgainstBaseline } from "../compare/Conclusion";
import { useLiveRun, useReadAgain } from "./live";
import { RunActions } from "./RunActions";
import { Gates, RunFigures } from "./RunFigures";
import { agentOf, RunBadges, standingOf } from "./status";

const RESULTS_MS = 1000;

const isRefusal = (error: unknown) =>
  [Code.Unauthenticated, Code.PermissionDenied, Code.NotFound].includes(codeOf(error));

export function RunPage() {
  const { runId = "" } = useParams();
  const { pathname, search } = useLocation();
  const { query, broken } = useLiveRun(runId);
  const run = query.data;
  useReadAgain(run && standingOf(run), RESULTS_MS, () => readAgain(ResultService));
  if (!run) return <PendingPage title="Run" trail={RUNS_TRAIL} query={query} />;
  // "latest" must not turn into another run while it is being read.
  if (run.id !== runId) return <Navigate replace to={pathname.replace(runId, run.id) + search} />;
  const orderer = run.name.startsWith("bisect") ? "bisect" : "shrink";
  const badges = (
    <>
      <JobStatus job={run} />
      <RunBadges run={run} />
    </>
  );
  const tabs = [
    { label: "Results", to: runPath(run.id) },
    { label: "Details", to: `${runPath(run.id)}/details` },
  ];
  return (
    <Page
      title={run.shrinkId ? `Replays of a ${orderer}` : readable(run.name) || shortId(run.id)}
      trail={
        run.shrinkId
          ? [...RUNS_TRAIL, { label: label(orderer), to: `/${orderer}s/${run.shrinkId}` }]
          : RUNS_TRAIL
      }
      badges={badges}
      subtitle={<Byline run={run} />}
      actions={<RunActions run={run} />}
    >
      {!!broken && (
        <Notice tone="unsure" role="status" title="Reconnecting…">
          {isRefusal(broken) ? explain(broken) : "The server is away. This page will catch up by itself."}
        </Notice>
      )}
      <WhyStopped run={run} />
      <LeftOut origin={run.origin} />
      <Warnings warnings={run.aggregate?.warnings ?? []} />
      <RunFigures run={run} />
      <Gates run={run} />
      <AgainstBaseline run={run} />
      <Slot name="runPanels" props={{ run }} />
      <Tabs label="Views of the run" tabs={tabs} />
      <Outlet context={run} />
    </Page>
  );
}

function Byline({ run }: { run: Run }) {
  const { createdAt, runningMs, kind, sourceRunId } = run;
  const took = runningMs && duration(runningMs);
  return (
    <>
      {joined([shortId(run.id), agentOf(run), kind === "imported" ? "imported " : "started "])}
      <Time time={createdAt} />
      {!!took && kind !== "imported" && ` · took ${took}`}
      {sourceRunId && (
        <>
          {" · "}from <RunLink runId={sourceRunId} />
        </>
      )}
    </>
  );
}

function WhyStopped({ run }: { run: Run }) {
  if (run.status === "completed" || !run.statusReason) return null;
  return (
    <Notice tone="unsure" title="This run did not finish">
      {isInterrupted(run) ? "The command that ran it has ended." : messageInWords(run.statusReason)}{" "}
      {run.owner
        ? "It was started in a terminal, which holds its keys, and can be resumed only there."
        : "Resuming keeps the results so far."}
    </Notice>
  );
}
