import { CircleHelp } from "lucide-react";
import { counted, figure, label } from "@/format";
import type { Vote } from "@/gen/sparring/v1/conversation_pb";
import { Badge, Card } from "@/ui";
import { Finding, Mark, Points } from "./Finding";

interface JuryProps {
  votes: Vote[];
  at(turns: number[]): { turns: number[]; showTurns(indexes: number[]): void };
}

export function Jury({ votes, at }: JuryProps) {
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
          mark={
            vote.passed === undefined ? (
              <CircleHelp className="toned unsure" role="img" aria-hidden={false} aria-label="No verdict" />
            ) : (
              <Mark passed={vote.passed} />
            )
          }
          title={[
            vote.model,
            vote.nodeId,
            vote.overallScore !== undefined && `${figure(vote.overallScore)} of 100`,
          ]
            .filter(Boolean)
            .join(" · ")}
          detail={vote.error || vote.summary}
        >
          {vote.expectedOutcomeResults.length + vote.metricScores.length > 0 && (
            <details className="small">
              <summary>Its reasons</summary>
              {vote.expectedOutcomeResults.map((it, place) => (
                <Finding
                  key={place}
                  mark={<Mark passed={it.passed} />}
                  title={it.statement || "Erased"}
                  detail={it.justification}
                  {...at(it.turns)}
                />
              ))}
              {vote.metricScores.map((it) => (
                <Finding
                  key={it.metric}
                  mark={<Points metric={it} />}
                  title={label(it.metric)}
                  detail={it.justification}
                  {...at(it.turns)}
                />
              ))}
            </details>
          )}
        </Finding>
      ))}
    </Card>
  );
}
