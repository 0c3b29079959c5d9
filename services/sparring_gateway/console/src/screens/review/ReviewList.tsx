import { ClipboardCheck } from "lucide-react";
import { Link } from "react-router";
import { ABSENT, caseLabel, figure, readable } from "@/format";
import type { Review } from "@/gen/sparring/v1/review_pb";
import { ReviewService } from "@/gen/sparring/v1/review_service_pb";
import {
  Card,
  type Column,
  Empty,
  LinkButton,
  optionsFrom,
  PagedTable,
  RunName,
  SegmentFilter,
  SelectFilter,
  StatusBadge,
  Time,
  useListing,
} from "@/ui";
import { useUrlState } from "@/url";
import { useActorName } from "../workspace/actors";
import { idOf, isBlind, REASONS, reasonsOf, useQueue } from "./queue";
import { RunFilter } from "./ReviewPage";

const DECIDED = ["approved", "overridden", "rejected"];
const STATUSES = optionsFrom({ "": "Pending", decided: "Decided", overridden: "Overridden" });
const REASON_OPTIONS = Object.entries({ "": "Any reason", ...REASONS }).map(([value, label]) => ({
  value,
  label,
}));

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
  const columns: Column<Review>[] = [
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
  ];
  const decision: Column<Review>[] = [
    { header: "Decision", cell: (it) => <StatusBadge status={it.status} /> },
    {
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
  ];
  const when: Column<Review> = {
    header: status ? "Decided" : "Sent",
    numeric: true,
    optional: true,
    cell: (it) => <Time time={it.decisions.at(-1)?.decidedAt ?? it.createdAt} />,
  };
  return (
    <>
      <div className="row">
        <SegmentFilter name="status" label="Status" options={STATUSES} />
        <RunFilter none="All runs" />
        <SelectFilter name="reason" label="Reason" options={REASON_OPTIONS} />
      </div>
      <Card flush>
        <PagedTable
          label="Reviews"
          columns={[...columns, ...(status ? decision : []), when]}
          listing={listing}
          rows="reviews"
          rowKey={idOf}
        >
          {status ? (
            <Empty title={`Nothing is ${status}`}>Decisions on pending reviews appear here.</Empty>
          ) : (
            <Empty
              title="Nothing is waiting for review"
              icon={ClipboardCheck}
              action={
                queue.filter.runId && (
                  <LinkButton to={queue.path("agreement")}>See the judge’s agreement</LinkButton>
                )
              }
            >
              Draw a sample from a run, or press Send to review on a conversation.
            </Empty>
          )}
        </PagedTable>
      </Card>
    </>
  );
}
