import { ClipboardCheck, Dices, Play } from "lucide-react";
import { Link, Outlet } from "react-router";
import { skipToken, useQuery } from "@/api";
import { ABSENT, caseLabel, counted, dateTime, figure, readable } from "@/format";
import { type Review, ReviewService, type Run, RunService } from "@/gen";
import {
  Card,
  type Column,
  CountField,
  Empty,
  FormDialog,
  LinkButton,
  optionalFigure,
  optionsFrom,
  Page,
  QueryTable,
  RunName,
  SegmentFilter,
  SelectField,
  SelectFilter,
  StatusBadge,
  Tabs,
  Time,
  useListing,
} from "@/ui";
import { useUrlState } from "@/url";
import { isBattle } from "../runs/status";
import { useActorName } from "../workspace/actors";
import { idOf, isBlind, nextAfter, REASONS, reasonsOf, useQueue } from "./queue";

const { listReviews, sampleForReview, decideReview } = ReviewService.method;

const canBeSampled = (run: Run) => !!run.finishedAt && !run.transcriptsErasedAt && !isBattle(run);

/** The newest runs, and the chosen one however old it is. */
function useRunOptions(fits = (run: Run) => !isBattle(run)) {
  const chosen = useUrlState().get("run");
  const runs = useQuery(RunService.method.listRuns, { pageSize: 100 }).data?.runs ?? [];
  const isListed = !chosen || runs.some((run) => run.id === chosen);
  const older = useQuery(RunService.method.getRun, isListed ? skipToken : { runId: chosen }).data;
  return [...(older && !isListed ? [older] : []), ...runs]
    .filter(fits)
    .map((run) => ({ value: run.id, label: `${readable(run.name)} · ${dateTime(run.createdAt)}` }));
}

export function ReviewPage() {
  const queue = useQueue();
  const { reviews = [], nextPageToken } = useQuery(listReviews, queue.pending).data ?? {};
  const first = nextAfter("", reviews);
  const actions = (
    <>
      <DrawSample />
      {first && (
        <LinkButton variant="primary" icon={Play} needs={decideReview} to={queue.path(first)}>
          Review {figure(reviews.length)}
          {nextPageToken && "+"} pending
        </LinkButton>
      )}
    </>
  );
  const tabs = [
    { label: "Queue", to: queue.path() },
    { label: "The judge’s agreement", to: queue.path("agreement") },
  ];
  return (
    <Page
      title="Review"
      subtitle="Correct verdicts, and measure how far the judge can be trusted."
      actions={actions}
    >
      <Tabs label="Views of review" tabs={tabs} />
      <Outlet />
    </Page>
  );
}

export function RunFilter({ none }: { none: string }) {
  return <SelectFilter name="run" label="Run" none={none} options={useRunOptions()} />;
}

function DrawSample() {
  const url = useUrlState();
  const runs = useRunOptions(canBeSampled);
  return (
    <FormDialog
      label="Draw a sample"
      submit="Draw"
      button={{ icon: Dices, disabled: !runs.length }}
      needs={sampleForReview}
      done={(it) => `The sample has ${figure(it.sampledCount)} of ${counted(it.verdictCount, "verdict")}.`}
      onSent={({ runId }) => url.set({ run: runId, status: "", reason: "" })}
    >
      <SelectField
        name="run_id"
        label="From the run"
        options={runs}
        defaultValue={url.get("run") || undefined}
      />
      <CountField
        name="count"
        label="Verdicts"
        hint="Drawn at random. Under 30 say little about the judge. A larger sample holds any smaller one."
        defaultValue={50}
        required
      />
    </FormDialog>
  );
}

const DECIDED = ["approved", "overridden", "rejected"];
const STATUSES = optionsFrom({ "": "Pending", decided: "Decided", overridden: "Overridden" });

function JudgesView({ review }: { review: Review }) {
  if (isBlind(review)) return <span className="muted">Hidden</span>;
  return (
    <span className="nowrap">
      <StatusBadge status={review.judgePassed ? "passed" : "failed"} />{" "}
      {review.judgeScore !== undefined && figure(review.judgeScore)}
    </span>
  );
}

export function ReviewList() {
  const status = useUrlState().get("status");
  const queue = useQueue();
  const nameOf = useActorName();
  const statuses = status === "decided" ? DECIDED : [status || "pending"];
  const listing = useListing(ReviewService.method.listReviews, { ...queue.filter, statuses, pageSize: 30 });
  const columns: (Column<Review> | false)[] = [
    {
      header: "Case",
      cell: (it) => (
        <>
          <Link className="row-link" to={queue.path(idOf(it))}>
            {caseLabel(it.caseName)}
          </Link>
          <div className="muted small">
            Repetition {it.conversation?.repetition} in <RunName runId={it.conversation?.runId} />
          </div>
        </>
      ),
    },
    { header: "Why", optional: true, cell: reasonsOf },
    { header: "The judge", cell: (it) => <JudgesView review={it} /> },
    !!status && { header: "Decision", cell: (it) => <StatusBadge status={it.status} /> },
    !!status && {
      header: "Reviewer",
      optional: true,
      width: "28%",
      cell: ({ decisions }) => (
        <>
          {nameOf(decisions.at(-1)?.reviewer ?? "") || ABSENT}
          <div className="muted small clamp">{readable(decisions.at(-1)?.note ?? "")}</div>
        </>
      ),
    },
    optionalFigure(status ? "Decided" : "Sent", (it) => (
      <Time time={it.decisions.at(-1)?.decidedAt ?? it.createdAt} />
    )),
  ];
  const agreement = queue.filter.runId && (
    <LinkButton to={queue.path("agreement")}>See the judge’s agreement</LinkButton>
  );
  return (
    <>
      <div className="row">
        <SegmentFilter name="status" label="Status" options={STATUSES} />
        <RunFilter none="All runs" />
        <SelectFilter name="reason" label="Reason" none="Any reason" options={optionsFrom(REASONS)} />
      </div>
      <Card flush>
        <QueryTable label="Reviews" columns={columns} {...listing} rows="reviews" rowKey={idOf}>
          {status ? (
            <Empty title={`Nothing is ${status}`}>Decisions on pending reviews appear here.</Empty>
          ) : (
            <Empty title="Nothing is waiting for review" icon={ClipboardCheck} action={agreement}>
              Draw a sample from a run, or press Send to review on a conversation.
            </Empty>
          )}
        </QueryTable>
      </Card>
    </>
  );
}
