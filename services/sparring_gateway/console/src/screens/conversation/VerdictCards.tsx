import { CircleCheck, CircleX } from "lucide-react";
import type { ReactNode } from "react";
import { capitalised, figure, label, readable } from "@/format";
import type { Failure, MetricScore, Verdict } from "@/gen/sparring/v1/conversation_pb";
import type { FailureReason } from "@/gen/sparring/v1/result_service_pb";
import type { ConversationProps } from "@/screen";
import { Card, Notice, Said } from "@/ui";

const STAGES: Record<string, [string, string]> = {
  agent: ["The agent gave an error", "Check the agent, then retry the run’s errors."],
  user: ["The simulated user gave an error", "This says nothing about the agent. Retry the run’s errors."],
  judge: ["The judge gave an error", "The conversation is kept. Retrying the run’s errors judges it again."],
  timeout: ["Time ran out", "Raise the time limit, or find what was slow."],
};
const DECIDERS: Record<string, string> = {
  checks: "Decided by its checks",
  outcomes: "Decided by its expected outcomes",
  threshold: "Decided by its score",
  recorded: "Graded where it was recorded",
  review: "Decided by a reviewer",
};
const LONGEST_DETAIL = 600;

type Props = ConversationProps & { reasons: FailureReason[] };

export function VerdictCards(props: Props) {
  const { outcome, earlierErrors, status } = props.result;
  return (
    <>
      {outcome.case === "verdict" && <Judged {...props} verdict={outcome.value} />}
      {outcome.case === "error" && <Broken failure={outcome.value} />}
      {!outcome.case && (
        <Notice tone="neutral" title="No verdict">
          {status === "pending" ? (
            "It is waiting for the judge."
          ) : (
            <>
              Nothing has graded it. <code>sparring judge</code> grades a recorded run.
            </>
          )}
        </Notice>
      )}
      {earlierErrors.length > 0 && (
        <Card title="Earlier attempts">
          {earlierErrors.map(({ stage, message }, place) => (
            <Said key={place} text={`${label(stage)}: ${message}`} limit={300} />
          ))}
        </Card>
      )}
    </>
  );
}

function Broken({ failure }: { failure: Failure }) {
  const [title, advice] = STAGES[failure.stage] ?? [label(failure.stage), ""];
  return (
    <Notice tone="unsure" title={title}>
      <Said text={failure.message} limit={LONGEST_DETAIL} />
      <p className="muted small">{advice}</p>
    </Notice>
  );
}

function Judged({ verdict, reasons, result, showTurns }: Props & { verdict: Verdict }) {
  const {
    expectedOutcomeResults: outcomes,
    metricScores,
    toolCallComparison: calls,
    review,
    summary,
  } = verdict;
  const checks = [
    ...verdict.checks,
    ...(calls && !verdict.checks.some((it) => it.detail === calls.detail) ? [calls] : []),
  ];
  // A judge may name a turn that does not exist.
  const at = (turns: number[]) => ({
    turns: turns.filter((index) => result.transcript.some((turn) => turn.index === index)),
    showTurns,
  });
  const score = verdict.overallScore !== undefined && <strong>{figure(verdict.overallScore)} of 100</strong>;
  const [deciding] = reasons;
  return (
    <>
      <Card title="Verdict" hint={DECIDERS[verdict.decidedBy]} actions={score} flush>
        <Finding
          mark={<Mark passed={verdict.passed} />}
          title={deciding ? capitalised(deciding.headline) : verdict.passed ? "Passed" : "Failed"}
          detail={summary || deciding?.detail}
          {...at(deciding?.turns ?? [])}
        />
        {review?.status === "overridden" && (
          <Finding
            mark={<Mark passed={review.judgePassed} />}
            title={`The judge had ${review.judgePassed ? "passed" : "failed"} it`}
            detail={review.note && `The reviewer’s note: ${review.note}`}
            {...at([])}
          />
        )}
      </Card>
      {outcomes.length > 0 && (
        <Card title="Expected outcomes" flush>
          {outcomes.map((it, place) => (
            <Finding
              key={place}
              mark={<Mark passed={it.passed} />}
              title={it.statement || "Erased"}
              detail={it.justification}
              {...at(it.turns)}
            />
          ))}
        </Card>
      )}
      {checks.length > 0 && (
        <Card title="Checks" flush>
          {checks.map((it, place) => (
            <Finding
              key={place}
              mark={<Mark passed={it.passed} />}
              title={label(it.type)}
              detail={it.detail}
              {...at(it.turns)}
            />
          ))}
        </Card>
      )}
      {metricScores.length > 0 && (
        <Card
          title="Scores"
          hint={verdict.judgeModel && `The lowest first. Model: ${verdict.judgeModel}`}
          flush
        >
          {metricScores
            .toSorted((a, b) => a.score - b.score)
            .map((it) => (
              <Finding
                key={it.metric}
                mark={<Points metric={it} />}
                title={label(it.metric) + (it.failureCode && ` (${it.failureCode})`)}
                detail={it.justification}
                {...at(it.turns)}
              />
            ))}
        </Card>
      )}
    </>
  );
}

const Mark = ({ passed }: { passed: boolean }) =>
  passed ? (
    <CircleCheck className="toned good" role="img" aria-hidden={false} aria-label="Passed" />
  ) : (
    <CircleX className="toned bad" role="img" aria-hidden={false} aria-label="Failed" />
  );

const Points = ({ metric: { score } }: { metric: MetricScore }) => (
  <span className={`badge ${score >= 4 ? "good" : score === 3 ? "unsure" : "bad"}`}>{score}/5</span>
);

interface FindingProps {
  mark: ReactNode;
  title: string;
  detail?: string;
  turns: number[];
  showTurns(indexes: number[]): void;
}

/** One that blames turns is a button, which goes to them. */
function Finding({ mark, title, detail, turns, showTurns }: FindingProps) {
  const heading = (
    <>
      {mark}
      <strong className="grow">{readable(title)}</strong>
    </>
  );
  return (
    <div className="conversation-finding">
      {turns.length ? (
        <button type="button" onClick={() => showTurns(turns)}>
          {heading}
          <span className="link small nowrap">
            turn {turns[0]}
            {turns.length > 1 && ` +${turns.length - 1}`}
          </span>
        </button>
      ) : (
        <div>{heading}</div>
      )}
      {detail && <Said text={detail} limit={LONGEST_DETAIL} />}
    </div>
  );
}
