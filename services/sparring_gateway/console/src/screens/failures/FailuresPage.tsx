/** Why the newest runs failed, and the workspace's newest bisects and shrinks. */

import { CircleCheck } from "lucide-react";
import { Link } from "react-router";
import { useQuery } from "@/api";
import { capitalised, caseLabel, counted, figure, readable } from "@/format";
import {
  type Bisect,
  BisectService,
  CauseService,
  type FailureCause,
  ResultService,
  type Run,
  RunService,
  type Shrink,
} from "@/gen";
import type { RunProps } from "@/screen";
import {
  Card,
  type Column,
  Empty,
  EmptyCard,
  JobStatus,
  LinkButton,
  Loaded,
  optionalFigure,
  Page,
  QueryTable,
  RowLink,
  StatusBadge,
  Time,
} from "@/ui";
import { runPath, withQuery } from "@/url";
import { bisectPath, headline } from "../bisect/BisectPage";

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
        {({ runs }) => <Failing runs={runs} />}
      </Loaded>
      <div className="columns">
        <Bisects />
        <Shrinks />
      </div>
    </Page>
  );
}

function Failing({ runs }: { runs: Run[] }) {
  const failing = stillFailing(runs);
  const others = failing.slice(MOST_RUNS);
  if (!failing.length)
    return (
      <EmptyCard
        flush
        title={runs.length ? "No recent run is failing" : "Nothing has run yet"}
        icon={runs.length ? CircleCheck : undefined}
        action={!runs.length && <LinkButton to="/start">Get started</LinkButton>}
      >
        When conversations fail, they are grouped here by their cause.
      </EmptyCard>
    );
  return (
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
  );
}

function RunCauses({ run }: RunProps) {
  const query = useQuery(ResultService.method.listCauses, { runId: run.id, pageSize: MOST_CAUSES });
  const { failed = 0, errors = 0 } = run.progress ?? {};
  const counts = [failed && `${figure(failed)} failed`, errors && counted(errors, "error")].filter(Boolean);
  const total = query.data?.totalSize ?? 0;
  const pathOf = (cause: string) => withQuery(runPath(run.id), { cause });
  const columns: Column<FailureCause>[] = [
    {
      header: "Cause",
      width: "75%",
      cell: (it) => <RowLink to={pathOf(it.id)} name={readable(it.title)} about={capitalised(it.evidence)} />,
    },
    { header: "Status", optional: true, cell: (it) => <StatusBadge status={it.status} /> },
    { header: "Conversations", numeric: true, cell: (it) => figure(it.count) },
  ];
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
      <QueryTable
        label={`Causes in ${readable(run.name)}`}
        {...{ columns, query }}
        rows="causes"
        what="the causes"
      />
    </Card>
  );
}

const NEWEST = { pageSize: 8 };

const columnsOf = <Row extends Bisect | Shrink>(header: string, cell: Column<Row>["cell"]): Column<Row>[] => [
  { header, cell },
  { header: "Status", cell: (it) => <JobStatus job={it} /> },
  optionalFigure("Begun", (it) => <Time time={it.createdAt} />),
];
const BISECTS = columnsOf<Bisect>("Result", (it) => (
  <RowLink to={bisectPath(it)} name={headline(it)} about={it.summary} />
));
const SHRINKS = columnsOf<Shrink>("Case", (it) => (
  <RowLink to={`/shrinks/${it.id}`} name={caseLabel(it.caseName)} about={it.targetDescription} />
));

export function Bisects() {
  const query = useQuery(BisectService.method.listBisects, NEWEST);
  return (
    <Card title="Edits at fault" hint="Searches for the change that made a run worse." flush>
      <QueryTable
        label="Searches for an edit"
        columns={BISECTS}
        query={query}
        rows="bisects"
        what="the searches"
      >
        <Empty title="No search yet" action={<LinkButton to="/compare">Compare two runs</LinkButton>}>
          When a comparison shows a drop, it offers to find the edit behind it.
        </Empty>
      </QueryTable>
    </Card>
  );
}

function Shrinks() {
  const query = useQuery(CauseService.method.listShrinks, NEWEST);
  return (
    <Card title="Shrunk failures" hint="Conversations cut down to the turns that matter." flush>
      <QueryTable label="Shrinks" columns={SHRINKS} query={query} rows="shrinks">
        <Empty title="Nothing is shrunk yet">Open a failed conversation, and choose Shrink.</Empty>
      </QueryTable>
    </Card>
  );
}
