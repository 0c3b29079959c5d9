import { CircleCheck } from "lucide-react";
import { Link } from "react-router";
import { useQuery } from "@/api";
import { capitalised, counted, figure, readable } from "@/format";
import { ResultService } from "@/gen/sparring/v1/result_service_pb";
import type { Run } from "@/gen/sparring/v1/run_pb";
import { RunService } from "@/gen/sparring/v1/run_service_pb";
import type { RunProps } from "@/screen";
import { Card, Empty, LinkButton, Loaded, Page, StatusBadge, Table, Time } from "@/ui";
import { runPath } from "@/url";
import { Bisects, Shrinks } from "./Searches";

const RUNS_LOOKED_AT = 50;
const MOST_RUNS = 4;
const MOST_CAUSES = 4;

const faults = ({ progress }: Run) => (progress?.failed ?? 0) + (progress?.errors ?? 0);

/** A suite whose newest run is clean has been mended, so its older failures are left out. */
function stillFailing(runs: Run[]) {
  const subject = (run: Run) => [run.name, run.origin?.agentId, ...run.testKinds].join("\n");
  const telling = runs.filter((run) => run.status === "completed" || faults(run));
  return telling.filter((run) => faults(run) && telling.find((it) => subject(it) === subject(run)) === run);
}

export function FailuresPage() {
  const query = useQuery(RunService.method.listRuns, { pageSize: RUNS_LOOKED_AT });
  return (
    <Page title="Causes" subtitle="Why the newest run of each suite failed.">
      <Loaded query={query} what="the runs">
        {({ runs }) => {
          const failing = stillFailing(runs);
          const others = failing.slice(MOST_RUNS);
          return failing.length ? (
            <>
              {failing.slice(0, MOST_RUNS).map((run) => (
                <RunCauses key={run.id} run={run} />
              ))}
              {others.length > 0 && (
                <p className="row">
                  <span className="muted">Also failing:</span>
                  {others.map((run) => (
                    <Link key={run.id} to={runPath(run.id)}>
                      {readable(run.name)}
                    </Link>
                  ))}
                </p>
              )}
            </>
          ) : (
            <Card flush>
              <Empty
                title={runs.length ? "No recent run is failing" : "Nothing has run yet"}
                icon={runs.length ? CircleCheck : undefined}
                action={!runs.length && <LinkButton to="/start">Get started</LinkButton>}
              >
                When conversations fail, they are grouped here by their cause.
              </Empty>
            </Card>
          );
        }}
      </Loaded>
      <div className="columns">
        <Bisects />
        <Shrinks />
      </div>
    </Page>
  );
}

function RunCauses({ run }: RunProps) {
  const query = useQuery(ResultService.method.listCauses, { runId: run.id, pageSize: MOST_CAUSES });
  const { failed = 0, errors = 0 } = run.progress ?? {};
  const counts = [failed && `${figure(failed)} failed`, errors && counted(errors, "error")].filter(Boolean);
  const total = query.data?.totalSize ?? 0;
  return (
    <Card
      title={readable(run.name)}
      hint={
        <>
          {counts.join(", ")} · <Time time={run.createdAt} />
        </>
      }
      actions={
        <LinkButton small to={runPath(run.id)}>
          {total > MOST_CAUSES ? `All ${figure(total)} causes` : "Open the run"}
        </LinkButton>
      }
      flush
    >
      <Loaded query={query} what="the causes">
        {({ causes }) => (
          <Table
            label={`Causes in ${readable(run.name)}`}
            rows={causes}
            columns={[
              {
                header: "Cause",
                width: "75%",
                cell: ({ id, title, evidence }) => (
                  <>
                    <Link
                      className="row-link clamp"
                      to={`${runPath(run.id)}?${new URLSearchParams({ cause: id })}`}
                    >
                      {readable(title)}
                    </Link>
                    <div className="muted small clamp">{readable(capitalised(evidence))}</div>
                  </>
                ),
              },
              { header: "Status", optional: true, cell: (it) => <StatusBadge status={it.status} /> },
              { header: "Conversations", numeric: true, cell: (it) => figure(it.count) },
            ]}
          />
        )}
      </Loaded>
    </Card>
  );
}
