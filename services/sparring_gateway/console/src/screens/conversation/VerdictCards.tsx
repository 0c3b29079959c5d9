import { capitalised, figure, label, reasonInWords } from "@/format";
import type { Failure, Turn, Verdict } from "@/gen/sparring/v1/conversation_pb";
import type { FailureReason } from "@/gen/sparring/v1/result_service_pb";
import type { Result } from "@/gen/sparring/v1/run_pb";
import { Badge, Card, Notice, Said } from "@/ui";
import { useShowTurns } from "./Chat";
import { Finding, LONGEST_DETAIL, Mark, Points } from "./Finding";
import { Jury } from "./Jury";
import { StateDifferences } from "./StateDifferences";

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
  evaluator: "Decided by its evaluator",
  battle: "Decided by the battle",
};

type Reason = Pick<FailureReason, "headline" | "detail" | "turns">;

export function VerdictCards({ result, reasons }: { result: Result; reasons: Reason[] }) {
  const { outcome, earlierErrors, status, transcript } = result;
  return (
    <>
      {outcome.case === "verdict" && <Judged {...{ reasons, transcript }} verdict={outcome.value} />}
      {outcome.case === "error" && <Broken failure={outcome.value} />}
      {!outcome.case && (
        <Notice tone="neutral" title="No verdict">
          {status === "pending"
            ? "It is waiting for the judge."
            : "Nothing has graded it. Judge again, on the run’s page, grades a recorded run."}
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

interface JudgedProps {
  verdict: Verdict;
  reasons: Reason[];
  transcript: Turn[];
}

export function Judged({ verdict, reasons, transcript }: JudgedProps) {
  const showTurns = useShowTurns();
  const {
    expectedOutcomeResults: outcomes,
    metricScores,
    unscoredMetrics,
    checks,
    toolCallComparison: calls,
    review,
    summary,
  } = verdict;
  // A judge may name a turn that does not exist.
  const at = (turns: number[]) => ({
    turns: turns.filter((index) => transcript.some((turn) => turn.index === index)),
    showTurns,
  });
  const score = verdict.overallScore !== undefined && <strong>{figure(verdict.overallScore)} of 100</strong>;
  const [deciding] = reasons;
  // The judge's summary knows nothing of the checks, and may praise what they failed.
  const isByCheck = verdict.decidedBy === "checks" && !!verdict.judgeModel;
  const isOverridden = review?.status === "overridden";
  return (
    <>
      <Card
        title="Verdict"
        hint={DECIDERS[verdict.decidedBy]}
        actions={
          <>
            {verdict.isReused && <Badge>Reused</Badge>}
            {score}
          </>
        }
        flush
      >
        <Finding
          mark={<Mark passed={verdict.passed} />}
          title={deciding ? reasonInWords(deciding.headline) : verdict.passed ? "Passed" : "Failed"}
          detail={isOverridden ? review.note : (isByCheck && deciding?.detail) || summary || deciding?.detail}
          {...at(deciding?.turns ?? [])}
        />
        {isOverridden && (
          <Finding
            mark={<Mark passed={review.judgePassed} />}
            title={`The judge had ${review.judgePassed ? "passed" : "failed"} it`}
            detail={summary}
          />
        )}
      </Card>
      {checks.map(
        (it, place) => it.differences.length > 0 && <StateDifferences key={place} check={it} at={at} />,
      )}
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
              detail={it.differences.length ? "See the state differences above." : it.detail}
              {...at(it.turns)}
            />
          ))}
        </Card>
      )}
      {calls && !checks.some((it) => it.detail === calls.detail) && (
        <Card title="Expected tool calls" hint="This comparison did not decide the verdict." flush>
          <Finding
            mark={<Mark passed={calls.passed} />}
            title={calls.passed ? "As expected" : "Not as expected"}
            detail={calls.detail}
            {...at(calls.turns)}
          />
        </Card>
      )}
      {metricScores.length + unscoredMetrics.length > 0 && (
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
              >
                {it.sources.length > 0 && (
                  <p className="muted small">Scored against: {it.sources.join(", ").replaceAll("_", " ")}</p>
                )}
              </Finding>
            ))}
          {unscoredMetrics.map((it) => (
            <Finding
              key={it.metric}
              mark={<Badge>Not scored</Badge>}
              title={label(it.metric)}
              detail={capitalised(it.reason)}
            />
          ))}
        </Card>
      )}
      <Jury votes={verdict.votes} at={at} />
    </>
  );
}
