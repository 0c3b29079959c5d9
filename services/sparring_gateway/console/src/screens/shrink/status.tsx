import { counted } from "@/format";
import type { Shrink } from "@/gen/sparring/v1/cause_service_pb";
import { Badge, StatusBadge } from "@/ui";

export const isShrinking = (shrink: Shrink) =>
  shrink.status === "running" && shrink.statusReason !== "interrupted";

export const lengthInWords = (shrink: Shrink) =>
  `${shrink.keptTurns.length} of ${counted(shrink.originalTurnCount, "turn")}`;

export function ShrinkStatus({ shrink }: { shrink: Shrink }) {
  // "Failed" would read as a verdict on the agent.
  if (shrink.status === "failed") return <Badge tone="unsure">Stopped</Badge>;
  return (
    <StatusBadge
      status={shrink.status === "running" && !isShrinking(shrink) ? "interrupted" : shrink.status}
    />
  );
}
