import { CircleHelp } from "lucide-react";
import { capitalised, counted, figure, joined, label, reasonInWords } from "@/format";
import type {
  CheckResult,
  Failure,
  FailureReason,
  Result,
  StateDifference,
  Turn,
  Verdict,
  Vote,
} from "@/gen";
import { Badge, Card, Notice, Said } from "@/ui";
import { Finding, LONGEST_DETAIL, Outcomes, Score, TranscriptContext } from "./Finding";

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
          <div>
            {earlierErrors.map(({ stage, message }, place) => (
              <Said key={place} text={`${label(stage)}: ${message}`} limit={300} />
            ))}
          </div>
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
  const {
    expectedOutcomeResults: outcomes,
    metricScores,
    unscoredMetrics,
    checks,
    review,
    summary,
  } = verdict;
  const calls = verdict.toolCallComparison;
  const score = verdict.overallScore !== undefined && <strong>{figure(verdict.overallScore)} of 100</strong>;
  const [deciding] = reasons;
  // The judge's summary knows nothing of the checks, and may praise what they failed.
  const isByCheck = verdict.decidedBy === "checks" && !!verdict.judgeModel;
  const isOverridden = review?.status === "overridden";
  const marks = (
    <>
      {verdict.isReused && <Badge>Reused</Badge>}
      {score}
    </>
  );
  return (
    <TranscriptContext value={transcript}>
      <Card title="Verdict" hint={DECIDERS[verdict.decidedBy]} actions={marks} flush>
        <Finding
          mark={verdict.passed}
          title={deciding ? reasonInWords(deciding.headline) : verdict.passed ? "Passed" : "Failed"}
          detail={isOverridden ? review.note : (isByCheck && deciding?.detail) || summary || deciding?.detail}
          turns={deciding?.turns}
        />
        {isOverridden && (
          <Finding
            mark={review.judgePassed}
            title={`The judge had ${review.judgePassed ? "passed" : "failed"} it`}
            detail={summary}
          />
        )}
      </Card>
      {checks.map((it, place) => it.differences.length > 0 && <StateDifferences key={place} {...it} />)}
      {outcomes.length > 0 && (
        <Card title="Expected outcomes" flush>
          <Outcomes outcomes={outcomes} />
        </Card>
      )}
      {checks.length > 0 && (
        <Card title="Checks" flush>
          {checks.map((it, place) => (
            <Finding
              key={place}
              mark={it.passed}
              title={label(it.type)}
              detail={it.differences.length ? "See the state differences above." : it.detail}
              turns={it.turns}
            />
          ))}
        </Card>
      )}
      {calls && !checks.some((it) => it.detail === calls.detail) && (
        <Card title="Expected tool calls" hint="This comparison did not decide the verdict." flush>
          <Finding
            mark={calls.passed}
            title={calls.passed ? "As expected" : "Not as expected"}
            detail={calls.detail}
            turns={calls.turns}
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
              <Score
                key={it.metric}
                of={it}
                title={label(it.metric) + (it.failureCode && ` (${it.failureCode})`)}
              >
                {it.sources.length > 0 && (
                  <p className="muted small">Scored against: {it.sources.join(", ").replaceAll("_", " ")}</p>
                )}
              </Score>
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
      <Jury votes={verdict.votes} />
    </TranscriptContext>
  );
}

const LONGEST_VALUE = 200;

/** Where a failed state check found the final state to be wrong. */
function StateDifferences({ differences, moreDifferences }: CheckResult) {
  return (
    <Card title="State differences" hint="Where the final state is not as expected." flush>
      {differences.map((it, place) => (
        <Finding key={place} mark={false} title={it.path} turns={[it.changedBy?.turn ?? -1]}>
          <dl className="facts conversation-values">
            <Value name="Expected" text={it.expectedJson} missing="Nothing" />
            <Value name="Found" text={it.foundJson} missing="Nothing" />
            <Value
              name="Changed by"
              text={callOf(it)}
              missing={it.isCauseUnknown ? "A replay does not show which call" : "No call"}
            />
          </dl>
        </Finding>
      ))}
      {moreDifferences > 0 && (
        <p className="conversation-finding muted small">And {moreDifferences.toLocaleString()} more.</p>
      )}
    </Card>
  );
}

const callOf = ({ changedBy: call }: StateDifference) =>
  call && `${call.byUser ? "the user’s " : ""}${call.tool} ${call.argumentsJson}`;

function Value({ name, text, missing }: { name: string; text?: string; missing: string }) {
  return (
    <>
      <dt>{name}</dt>
      <dd>{text ? <Said text={text} limit={LONGEST_VALUE} /> : <span className="muted">{missing}</span>}</dd>
    </>
  );
}

const NO_VERDICT = (
  <CircleHelp className="toned unsure" role="img" aria-hidden={false} aria-label="No verdict" />
);

const titleOf = ({ model, nodeId, overallScore }: Vote) =>
  joined([model, nodeId, overallScore !== undefined && `${figure(overallScore)} of 100`]);

function Jury({ votes }: { votes: Vote[] }) {
  if (!votes.length) return null;
  const count = (passed?: boolean) => votes.filter((it) => it.passed === passed).length;
  const silent = count(undefined) ? `, ${count(undefined)} with no verdict` : "";
  // In a scenario each expectation has a vote of its own.
  const isSplit = votes.some((a) =>
    votes.some((b) => a.passed && b.passed === false && a.nodeId === b.nodeId && a.step === b.step),
  );
  return (
    <Card
      title="Jury"
      hint={`${counted(count(true), "vote")} to pass, ${count(false)} to fail${silent}`}
      actions={isSplit && <Badge tone="unsure">Split</Badge>}
      flush
    >
      {votes.map((vote, place) => (
        <Finding
          key={place}
          mark={vote.passed ?? NO_VERDICT}
          title={titleOf(vote)}
          detail={vote.error || vote.summary}
        >
          {vote.expectedOutcomeResults.length + vote.metricScores.length > 0 && (
            <details className="small">
              <summary>Its reasons</summary>
              <Outcomes outcomes={vote.expectedOutcomeResults} />
              {vote.metricScores.map((it) => (
                <Score key={it.metric} of={it} title={label(it.metric)} />
              ))}
            </details>
          )}
        </Finding>
      ))}
    </Card>
  );
}
