import { counted, dollars, figure } from "@/format";
import type { Savings as Saved } from "@/gen/sparring/v1/run_pb";
import { Stat } from "@/ui";

/** What a run took from earlier ones, in place of calls. */
export function Savings({ saved }: { saved: Saved }) {
  const { callsSaved, callsMade, tokensSaved, costSavedUsd, reusedConversations } = saved;
  return (
    <Stat
      label="Reused calls"
      value={`${figure(Number(callsSaved))} of ${figure(Number(callsSaved + callsMade))}`}
    >
      Saved {counted(Number(tokensSaved), "token")}
      {costSavedUsd !== undefined && ` and ${dollars(costSavedUsd)}`}
      {reusedConversations > 0 && `; no fresh evidence from ${counted(reusedConversations, "conversation")}`}
    </Stat>
  );
}
