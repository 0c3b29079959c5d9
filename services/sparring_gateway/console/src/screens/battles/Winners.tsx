import { ABSENT } from "@/format";
import type { Pairing } from "@/gen/sparring/v1/battle_pb";
import { Badge } from "@/ui";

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
