import { ABSENT } from "@/format";
import type { Pairing, Ruling } from "@/gen";
import type { ConversationProps } from "@/screen";
import { Badge, Card, Said, Transcript } from "@/ui";

function choiceOf({ agentA, agentB }: Pairing, { shownFirst, choice }: Ruling): string {
  if (choice === "tie") return "a tie";
  return (choice === "first") === (shownFirst === agentA) ? agentA : agentB;
}

/** The judge's rulings, and the case's conversations side by side. */
export function Contest({ run, result: { outcome, transcript } }: ConversationProps) {
  const pairings = (outcome.case === "verdict" && outcome.value.battle?.pairings) || [];
  const isDebate = run.config?.battle?.rules?.mode === "adversarial";
  const bouts = [...new Set(transcript.map((turn) => turn.bout))];
  return (
    <>
      {pairings.map((pairing, place) => (
        <Card
          key={place}
          title={`${pairing.agentA} against ${pairing.agentB}`}
          actions={pairing.winner ? <Badge tone="info">{pairing.winner} wins</Badge> : <Badge>Tie</Badge>}
        >
          <div className="columns">
            {pairing.rulings.map((ruling, place) => (
              <div key={place}>
                <div className="muted small">
                  With {ruling.shownFirst} {isDebate ? "opening" : "shown first"}, as A, the judge chose{" "}
                  <strong>{choiceOf(pairing, ruling)}</strong>
                </div>
                <Said text={ruling.reason} limit={600} />
              </div>
            ))}
          </div>
        </Card>
      ))}
      <div className="columns battles-bouts">
        {bouts.map((bout) => {
          const turns = transcript.filter((turn) => turn.bout === bout);
          const [name, other] = new Set(turns.flatMap((turn) => turn.contender || []));
          const title =
            isDebate && other ? `${name} opens against ${other}` : (name ?? `Conversation ${bout}`);
          return (
            <Card key={bout} title={title}>
              <Transcript
                label={`Transcript: ${title}`}
                turns={isDebate ? turns : turns.map((turn) => ({ ...turn, contender: "" }))}
              />
            </Card>
          );
        })}
      </div>
    </>
  );
}

/** Of one contest. With more than two agents, each pair has its own. */
export function Winners({ pairings }: { pairings: Pairing[] }) {
  if (!pairings.length) return ABSENT;
  function inWords({ agentA, agentB, winner }: Pairing) {
    if (pairings.length === 1) return winner ? `${winner} wins` : "Tie";
    return winner ? `${winner} beats ${winner === agentA ? agentB : agentA}` : `${agentA} ties ${agentB}`;
  }
  return (
    <div className="row">
      {pairings.map((it) => (
        <Badge key={`${it.agentA}\n${it.agentB}`} tone={it.winner ? "info" : "neutral"}>
          {inWords(it)}
        </Badge>
      ))}
    </div>
  );
}
