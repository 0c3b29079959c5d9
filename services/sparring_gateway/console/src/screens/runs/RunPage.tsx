import { Code } from "@connectrpc/connect";
import { Link, Navigate, Outlet, useLocation, useParams } from "react-router";
import { codeOf, explain, inWords, readAgain, sentence } from "@/api";
import { duration, label, readable, shortId } from "@/format";
import { ResultService } from "@/gen/sparring/v1/result_service_pb";
import type { Run } from "@/gen/sparring/v1/run_pb";
import { Badge, Notice, Page, PendingPage, RunName, Slot, Tabs, Time, Warnings } from "@/ui";
import { runPath } from "@/url";
import { LeftOut } from "../catalogue/cases/LeftOut";
import { AgainstBaseline } from "./AgainstBaseline";
import { useLiveRun, useReadAgain } from "./live";
import { RunActions } from "./RunActions";
import { Gates, RunFigures } from "./RunFigures";
import { agentOf, isInterrupted, kindInWords, RunStatus, standingOf } from "./status";

const RESULTS_MS = 1000;
const TRAIL = [{ label: "Runs", to: "/runs" }];

const isRefusal = (error: unknown) =>
  [Code.Unauthenticated, Code.PermissionDenied, Code.NotFound].includes(codeOf(error));

export function RunPage() {
  const { runId = "" } = useParams();
  const { pathname, search } = useLocation();
  const { query, broken } = useLiveRun(runId);
  const run = query.data;
  useReadAgain(run && standingOf(run), RESULTS_MS, () => readAgain(ResultService));
  if (!run) return <PendingPage title="Run" trail={TRAIL} query={query} />;
  // "latest" must not turn into another run while it is being read.
  if (run.id !== runId) return <Navigate replace to={pathname.replace(runId, run.id) + search} />;
  const orderer = run.name.startsWith("bisect") ? "bisect" : "shrink";
  const badges = (
    <>
      <RunStatus run={run} />
      {run.isBaseline && <Badge tone="info">Baseline</Badge>}
      {[...run.testKinds.map(label), kindInWords(run)].map(
        (kind) => kind && <Badge key={kind}>{kind}</Badge>,
      )}
    </>
  );
  const tabs = [
    { label: "Results", to: runPath(run.id) },
    { label: "Details", to: `${runPath(run.id)}/details` },
  ];
  return (
    <Page
      title={run.shrinkId ? `Replays of a ${orderer}` : readable(run.name) || shortId(run.id)}
      trail={run.shrinkId ? [...TRAIL, { label: label(orderer), to: `/${orderer}s/${run.shrinkId}` }] : TRAIL}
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
      {[shortId(run.id), agentOf(run), kind === "imported" ? "imported " : "started "]
        .filter(Boolean)
        .join(" · ")}
      <Time time={createdAt} />
      {!!took && kind !== "imported" && ` · took ${took}`}
      {sourceRunId && (
        <>
          {" · "}from{" "}
          <Link to={runPath(sourceRunId)}>
            <RunName runId={sourceRunId} />
          </Link>
        </>
      )}
    </>
  );
}

function WhyStopped({ run }: { run: Run }) {
  if (run.status === "completed" || !run.statusReason) return null;
  return (
    <Notice tone="unsure" title="This run did not finish">
      {isInterrupted(run) ? "The command that ran it has ended." : sentence(inWords(run.statusReason))}{" "}
      {run.owner
        ? "It was started in a terminal, which holds its keys, and can be resumed only there."
        : "Resuming keeps the results so far."}
    </Notice>
  );
}
