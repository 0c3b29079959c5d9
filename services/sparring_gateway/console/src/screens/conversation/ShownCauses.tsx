import { Link } from "react-router";
import { capitalised, readable } from "@/format";
import type { Cause, Divergence } from "@/gen";
import { Card } from "@/ui";
import { conversationPath, runPath } from "@/url";
import { TurnButton } from "./Chat";

/** The causes that the verdict does not state itself, and where a pass of the case went another way. */
export function ShownCauses({ runId, causes }: { runId: string; causes: Cause[] }) {
  const found = causes.filter((it) => !it.isDecisive && it.kind !== "unexplained");
  // Each has this conversation as its example.
  const divergence = causes[0]?.examples[0]?.divergence;
  return (
    <>
      {found.length > 0 && (
        <Card title="Likely causes" hint="Found by contrast with the run’s passes.">
          {found.map(({ id, title, examples: [example] }) => (
            <div key={id} className="stack tight">
              <div className="row">
                <Link className="grow" to={`${runPath(runId)}?cause=${id}`}>
                  {readable(title)}
                </Link>
                {example?.turn !== undefined && <TurnButton turn={example.turn}>Turn</TurnButton>}
              </div>
              {example?.detail && <p className="muted small">{readable(example.detail)}</p>}
            </div>
          ))}
        </Card>
      )}
      {divergence && <BesideAPass {...divergence} />}
    </>
  );
}

function BesideAPass(it: Divergence) {
  const pass = conversationPath({ runId: it.passedRunId, conversationId: it.passedConversationId });
  return (
    <Card title="Beside a pass" hint="The first point where their actions part." tight>
      <div className="row">
        <strong className="grow">This conversation</strong>
        <TurnButton turn={it.failedTurn} />
      </div>
      <p className="muted small">{readable(capitalised(it.failedAction))}</p>
      <div className="row">
        <strong className="grow">
          {it.isFromBaseline ? "The baseline’s pass" : `Repetition ${it.passedRepetition}, which passed`}
        </strong>
        <Link to={`${pass}?turn=${it.passedTurn}`}>Open at turn {it.passedTurn}</Link>
      </div>
      <p className="muted small">{readable(capitalised(it.passedAction))}</p>
    </Card>
  );
}
