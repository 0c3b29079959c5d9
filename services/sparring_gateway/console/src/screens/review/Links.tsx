/** The ways to review from other screens. */

import { ClipboardCheck } from "lucide-react";
import { skipToken, useQuery } from "@/api";
import { type Review, ReviewService } from "@/gen";
import type { ConversationProps, RunProps } from "@/screen";
import { Card, LinkButton, Said, StatusBadge, Time } from "@/ui";
import { isBattle } from "../runs/status";
import { useActorName } from "../workspace/actors";
import { idOf, reasonsOf } from "./queue";

export const ReviewOfRun = ({ run }: RunProps) =>
  !run.transcriptsErasedAt &&
  !isBattle(run) && (
    <LinkButton icon={ClipboardCheck} to={`/review?run=${run.id}`}>
      Reviews
    </LinkButton>
  );

export function ReviewOfConversation({ run, result }: ConversationProps) {
  const conversationId = result.conversation?.conversationId;
  const request = result.outcome.case === "verdict" && !isBattle(run) ? { conversationId } : skipToken;
  const review = useQuery(ReviewService.method.getReview, request).data?.review;
  if (!review) return null;
  const open = (
    <LinkButton small to={`/review/${idOf(review)}?run=${run.id}`}>
      Open the review
    </LinkButton>
  );
  return (
    <Card title="Review" hint={reasonsOf(review)} actions={open} flush>
      <Decisions review={review} />
    </Card>
  );
}

/** The one that holds comes first. */
export function Decisions({ review }: { review: Review }) {
  const nameOf = useActorName();
  if (!review.decisions.length) return <p className="conversation-finding muted">Nobody has decided yet.</p>;
  return review.decisions.toReversed().map(({ status, reviewer, note, decidedAt }, place) => (
    <div key={place} className="conversation-finding">
      <div>
        <StatusBadge status={status} />
        <span className="grow">{nameOf(reviewer)}</span>
        <span className="muted small">
          <Time time={decidedAt} />
        </span>
      </div>
      {note && <Said text={note} limit={400} />}
    </div>
  ));
}
