import type { CheckResult, StateDifference } from "@/gen/sparring/v1/conversation_pb";
import { Card, Said } from "@/ui";
import { Finding, Mark } from "./Finding";
import "./state-differences.css";

const LONGEST_VALUE = 200;

interface Props {
  check: CheckResult;
  at(turns: number[]): { turns: number[]; showTurns?(indexes: number[]): void };
}

/** Where a failed state check found the final state to be wrong. */
export function StateDifferences({ check: { differences, moreDifferences }, at }: Props) {
  return (
    <Card title="State differences" hint="Where the final state is not as expected." flush>
      {differences.map((it, place) => (
        <Finding
          key={place}
          mark={<Mark passed={false} />}
          title={it.path}
          {...at(it.changedBy ? [it.changedBy.turn ?? -1] : [])}
        >
          <dl className="state-differences-values">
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
      <dt className="muted">{name}</dt>
      <dd>{text ? <Said text={text} limit={LONGEST_VALUE} /> : <span className="muted">{missing}</span>}</dd>
    </>
  );
}
