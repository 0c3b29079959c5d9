import { EyeOff } from "lucide-react";
import { useState } from "react";
import { Link, useParams } from "react-router";
import { skipToken, useQuery } from "@/api";
import { caseLabel, figure } from "@/format";
import { type Result, ResultService, type Review, type ReviewBackground, ReviewService } from "@/gen";
import { Card, Empty, Notice, Page, PendingPage, RunName, Said, StatusBadge } from "@/ui";
import { conversationPath } from "@/url";
import { CaseCard } from "../conversation/CaseCard";
import { Chat } from "../conversation/Chat";
import { VerdictCards } from "../conversation/VerdictCards";
import { DecisionBar, KeyButton, useShortcuts } from "./DecisionBar";
import { Decisions } from "./Links";
import { idOf, isBlind, reasonsOf, useQueue } from "./queue";

const { getReview, listReviews } = ReviewService.method;

export function ReviewQueue() {
  const { conversationId = "" } = useParams();
  const queue = useQueue();
  // Never from the cache: a decision needs the review's present etag.
  const query = useQuery(getReview, { conversationId }, { gcTime: 0 });
  const pending = useQuery(listReviews, queue.pending).data;
  const { review, result, background = [] } = query.data ?? {};
  const trail = [{ label: "Review", to: queue.path() }];
  if (!review) return <PendingPage title="Review" trail={trail} query={query} />;
  const subtitle = (
    <>
      {reasonsOf(review)} ·{" "}
      <Link to={conversationPath(review.conversation)}>
        repetition {review.conversation?.repetition} in <RunName runId={review.conversation?.runId} />
      </Link>
      {pending && ` · ${figure(pending.reviews.length)}${pending.nextPageToken && "+"} pending`}
    </>
  );
  return (
    <Page
      title={caseLabel(review.caseName)}
      trail={trail}
      badges={<StatusBadge status={review.status} />}
      subtitle={subtitle}
    >
      <OpenReview key={idOf(review)} review={review} result={result} background={background} />
    </Page>
  );
}

interface OpenReviewProps {
  review: Review;
  result?: Result;
  background: ReviewBackground[];
}

function OpenReview({ review, result, background }: OpenReviewProps) {
  const [isRevealed, setRevealed] = useState(false);
  const isHidden = isBlind(review) && !isRevealed;
  const request = { runId: review.conversation?.runId, conversationId: idOf(review) };
  const { case: testCase, reasons = [] } =
    useQuery(ResultService.method.getResult, result ? request : skipToken).data ?? {};
  const reveal = () => setRevealed(true);
  useShortcuts({ j: isHidden && reveal });
  return (
    <>
      <DecisionBar review={review} isHidden={isHidden} />
      {review.isInTransit && (
        <Notice>The decision is recorded, and will show in the run within seconds.</Notice>
      )}
      <div className="split review-desk">
        <section className="stack conversation-aside" aria-label="Judgement" tabIndex={0}>
          {isHidden ? (
            <Card title="The verdict is hidden" tight>
              <p className="muted">
                Decide for yourself first. People tend to agree with what they are shown.
              </p>
              <KeyButton shortcut="j" icon={EyeOff} onClick={reveal}>
                Show the judge’s view
              </KeyButton>
            </Card>
          ) : (
            result && <VerdictCards result={result} reasons={reasons} />
          )}
          {review.decisions.length > 0 && (
            <Card title="Decisions" flush>
              <Decisions review={review} />
            </Card>
          )}
          <Background parts={background} />
          {testCase && <CaseCard testCase={{ ...testCase, expectedAnswer: "", expectedToolCalls: [] }} />}
        </section>
        <Chat turns={result?.transcript ?? []} blamed={isHidden ? [] : reasons.flatMap((it) => it.turns)}>
          <Empty title="There is nothing to read">
            It was erased, or only its score was recorded. Reject it.
          </Empty>
        </Chat>
      </div>
    </>
  );
}

function Background({ parts }: { parts: ReviewBackground[] }) {
  if (!parts.length) return null;
  return (
    <Card title="What it is held to">
      <div className="stack tight conversation-case">
        {parts.flatMap(({ title, lines }) => [
          <h3 key={title}>{title}</h3>,
          ...lines.map((line, place) => <Said key={`${title} ${place}`} text={line} limit={600} />),
        ])}
      </div>
    </Card>
  );
}
