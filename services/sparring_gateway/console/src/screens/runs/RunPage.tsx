import { timestampMs } from "@bufbuild/protobuf/wkt";
import { useEffect, useRef } from "react";
import { Link, Navigate, Outlet, useLocation, useParams } from "react-router";
import { explain, isOutage, readAgain, sentence, useQuery } from "@/api";
import { duration, label, shortId } from "@/format";
import { ResultService } from "@/gen/sparring/v1/result_service_pb";
import type { Run } from "@/gen/sparring/v1/run_pb";
import { RunService } from "@/gen/sparring/v1/run_service_pb";
import { Badge, Notice, Page, PendingPage, Slot, Tabs, Time, Warnings } from "@/ui";
import { runPath } from "@/url";
import { RunActions } from "./RunActions";
import { Gates, RunFigures } from "./RunFigures";
import { agentOf, countsInWords, isInterrupted, isUnfinished, RunStatus } from "./status";

const LIVE_MS = 1000;
// Someone else may resume a finished run, or review it.
const FINISHED_MS = 10_000;
const TRAIL = [{ label: "Runs", to: "/runs" }];

/** Polls, where a stream would hold one of the six connections that a browser gives all its tabs. */
function useLiveRun(runId: string) {
  const query = useQuery(
    RunService.method.getRun,
    { runId },
    {
      refetchInterval: ({ state: { data, error } }) =>
        (error ? isOutage(error) : data && isUnfinished(data)) ? LIVE_MS : FINISHED_MS,
    },
  );
  const standing = query.data && `${query.data.status}: ${countsInWords(query.data)}`;
  const shown = useRef(standing);
  useEffect(() => {
    if (shown.current && shown.current !== standing) readAgain(ResultService);
    shown.current = standing;
  }, [standing]);
  return query;
}

export function RunPage() {
  const { runId = "" } = useParams();
  const { pathname, search } = useLocation();
  const query = useLiveRun(runId);
  const run = query.data;
  if (!run) return <PendingPage title="Run" trail={TRAIL} query={query} />;
  // "latest" must not turn into another run while it is being read.
  if (run.id !== runId) return <Navigate replace to={pathname.replace(runId, run.id) + search} />;
  const badges = (
    <>
      <RunStatus run={run} />
      {run.isBaseline && <Badge tone="info">Baseline</Badge>}
      {run.testKinds.map((kind) => (
        <Badge key={kind}>{label(kind)}</Badge>
      ))}
    </>
  );
  const tabs = [
    { label: "Results", to: runPath(run.id) },
    { label: "Details", to: `${runPath(run.id)}/details` },
  ];
  return (
    <Page
      title={run.name || shortId(run.id)}
      trail={TRAIL}
      badges={badges}
      subtitle={<Byline run={run} />}
      actions={<RunActions run={run} />}
    >
      {query.error && (
        <Notice tone="unsure" role="status" title="Reconnecting…">
          {isOutage(query.error)
            ? "The server is away. This page will catch up by itself."
            : explain(query.error)}
        </Notice>
      )}
      <WhyStopped run={run} />
      <Warnings warnings={run.aggregate?.warnings ?? []} />
      <RunFigures run={run} />
      <Gates run={run} />
      <Slot name="runPanels" props={{ run }} />
      <Tabs label="Views of the run" tabs={tabs} />
      <Outlet context={run} />
    </Page>
  );
}

function Byline({ run }: { run: Run }) {
  const { createdAt, finishedAt, kind, sourceRunId } = run;
  const took = createdAt && finishedAt && duration(timestampMs(finishedAt) - timestampMs(createdAt));
  return (
    <>
      {[shortId(run.id), agentOf(run), kind === "imported" ? "imported " : "started "]
        .filter(Boolean)
        .join(" · ")}
      <Time time={createdAt} />
      {took && kind !== "imported" && ` · took ${took}`}
      {sourceRunId && (
        <>
          {" · "}from run <Link to={runPath(sourceRunId)}>{shortId(sourceRunId)}</Link>
        </>
      )}
    </>
  );
}

function WhyStopped({ run }: { run: Run }) {
  if (run.status === "completed" || !run.statusReason) return null;
  return (
    <Notice tone="unsure" title="This run did not finish">
      {isInterrupted(run) ? "The command that ran it has ended." : sentence(run.statusReason)}{" "}
      {run.owner ? (
        <>
          To go on, run <code>sparring resume {shortId(run.id)}</code> where it was started.
        </>
      ) : (
        "Resuming keeps the results so far."
      )}
    </Notice>
  );
}
