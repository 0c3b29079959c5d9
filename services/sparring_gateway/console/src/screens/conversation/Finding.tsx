import { CircleCheck, CircleX } from "lucide-react";
import { createContext, type ReactElement, type ReactNode, useContext } from "react";
import { readable } from "@/format";
import type { MetricScore, Turn, Verdict } from "@/gen";
import { Badge, Said } from "@/ui";
import { useShowTurns } from "@/url";

export const LONGEST_DETAIL = 600;

const Mark = ({ passed }: { passed: boolean }) =>
  passed ? (
    <CircleCheck className="toned good" role="img" aria-hidden={false} aria-label="Passed" />
  ) : (
    <CircleX className="toned bad" role="img" aria-hidden={false} aria-label="Failed" />
  );

/** The turns that a finding can lead to. A judge may name one that does not exist. */
export const TranscriptContext = createContext<Turn[]>([]);

interface FindingProps {
  /** Whether it passed, or else a mark of its own. */
  mark: boolean | ReactElement;
  title: string;
  detail?: string;
  turns?: number[];
  children?: ReactNode;
}

/** One that blames turns is a button, which goes to them. */
export function Finding({ mark, title, detail, turns: blamed = [], children }: FindingProps) {
  const showTurns = useShowTurns();
  const transcript = useContext(TranscriptContext);
  const turns = blamed.filter((index) => transcript.some((turn) => turn.index === index));
  const heading = (
    <>
      {typeof mark === "boolean" ? <Mark passed={mark} /> : mark}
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
      {children}
    </div>
  );
}

export const Outcomes = ({ outcomes }: { outcomes: Verdict["expectedOutcomeResults"] }) =>
  outcomes.map(({ passed, statement, justification, turns }, place) => (
    <Finding key={place} mark={passed} title={statement || "Erased"} detail={justification} turns={turns} />
  ));

export function Score({ of, title, children }: { of: MetricScore; title: string; children?: ReactNode }) {
  const points = (
    <Badge tone={of.score >= 4 ? "good" : of.score === 3 ? "unsure" : "bad"}>{of.score}/5</Badge>
  );
  return <Finding mark={points} detail={of.justification} turns={of.turns} {...{ title, children }} />;
}
