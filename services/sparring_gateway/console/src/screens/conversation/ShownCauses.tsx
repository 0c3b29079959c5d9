import { Link } from "react-router";
import { capitalised, readable } from "@/format";
import type { Cause, Divergence } from "@/gen/sparring/v1/cause_pb";
import { Button, Card } from "@/ui";
import { conversationPath, runPath } from "@/url";

interface ShownCausesProps {
  runId: string;
  /** Each with this conversation as its example. */
  causes: Cause[];
  showTurns(indexes: number[]): void;
}

/** The causes that the verdict does not state itself, and where a pass of the case went another way. */
export function ShownCauses({ runId, causes, showTurns }: ShownCausesProps) {
  const found = causes.filter((it) => !it.isDecisive && it.kind !== "unexplained");
  const divergence = causes[0]?.examples[0]?.divergence;
  return (
    <>
      {found.length > 0 && (
        <Card title="Likely causes" hint="Found by contrast with the run’s passes.">
          <div className="stack">
            {found.map(({ id, title, examples: [example] }) => (
              <div key={id} className="stack tight">
                <div className="row">
                  <Link className="grow" to={`${runPath(runId)}?cause=${id}`}>
                    {readable(title)}
                  </Link>
                  {example?.turn !== undefined && (
                    <Button small onClick={() => showTurns([example.turn ?? 0])}>
                      Turn {example.turn}
                    </Button>
                  )}
                </div>
                {example?.detail && <p className="muted small">{readable(example.detail)}</p>}
              </div>
            ))}
          </div>
        </Card>
      )}
      {divergence && <BesideAPass divergence={divergence} showTurns={showTurns} />}
    </>
  );
}

function BesideAPass({
  divergence: it,
  showTurns,
}: Pick<ShownCausesProps, "showTurns"> & { divergence: Divergence }) {
  const pass = conversationPath({ runId: it.passedRunId, conversationId: it.passedConversationId });
  return (
    <Card title="Beside a pass" hint="The first point where their actions part.">
      <div className="stack tight">
        <div className="row">
          <strong className="grow">This conversation</strong>
          <Button small onClick={() => showTurns([it.failedTurn])}>
            Go to turn {it.failedTurn}
          </Button>
        </div>
        <p className="muted small">{readable(capitalised(it.failedAction))}</p>
        <div className="row">
          <strong className="grow">
            {it.isFromBaseline ? "The baseline’s pass" : `Repetition ${it.passedRepetition}, which passed`}
          </strong>
          <Link to={`${pass}?turn=${it.passedTurn}`}>Open at turn {it.passedTurn}</Link>
        </div>
        <p className="muted small">{readable(capitalised(it.passedAction))}</p>
      </div>
    </Card>
  );
}
