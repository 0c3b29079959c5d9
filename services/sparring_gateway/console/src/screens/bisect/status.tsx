import { counted } from "@/format";
import type { Bisect } from "@/gen/sparring/v1/bisect_service_pb";
import { Badge, StatusBadge } from "@/ui";

const HEADLINES: Record<string, string> = {
  noise: "The drop was noise",
  elsewhere: "No edit explains the drop",
  no_drop: "Nothing regressed",
  undecided: "No answer yet",
};

export const bisectPath = (bisect: Bisect) => `/bisects/${bisect.id}`;

export const isSearching = (bisect: Bisect) => bisect.status === "running" && !bisect.statusReason;

export function headline(bisect: Bisect) {
  if (bisect.culprits.length) return `Found ${counted(bisect.culprits.length, "edit")}`;
  return HEADLINES[bisect.conclusion] ?? (isSearching(bisect) ? "Searching" : "No answer yet");
}

export function BisectStatus({ bisect }: { bisect: Bisect }) {
  // "Failed" would read as a verdict on the agent.
  if (bisect.status === "failed") return <Badge tone="unsure">Stopped</Badge>;
  const isInterrupted = bisect.status === "running" && !isSearching(bisect);
  return <StatusBadge status={isInterrupted ? "interrupted" : bisect.status} />;
}
