import { CircleCheck, CircleX } from "lucide-react";
import type { ReactNode } from "react";
import { readable } from "@/format";
import type { MetricScore } from "@/gen/sparring/v1/conversation_pb";
import { Said } from "@/ui";

export const LONGEST_DETAIL = 600;

export const Mark = ({ passed }: { passed: boolean }) =>
  passed ? (
    <CircleCheck className="toned good" role="img" aria-hidden={false} aria-label="Passed" />
  ) : (
    <CircleX className="toned bad" role="img" aria-hidden={false} aria-label="Failed" />
  );

export const Points = ({ metric: { score } }: { metric: MetricScore }) => (
  <span className={`badge ${score >= 4 ? "good" : score === 3 ? "unsure" : "bad"}`}>{score}/5</span>
);

interface FindingProps {
  mark: ReactNode;
  title: string;
  detail?: string;
  turns?: number[];
  showTurns?(indexes: number[]): void;
  children?: ReactNode;
}

/** One that blames turns is a button, which goes to them. */
export function Finding({ mark, title, detail, turns = [], showTurns, children }: FindingProps) {
  const heading = (
    <>
      {mark}
      <strong className="grow">{readable(title)}</strong>
    </>
  );
  return (
    <div className="conversation-finding">
      {turns.length ? (
        <button type="button" onClick={() => showTurns?.(turns)}>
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
      {children}
    </div>
  );
}
