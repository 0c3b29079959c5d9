import { label } from "@/format";
import type { Review } from "@/gen";
import { useUrlState, withQuery } from "@/url";

export const REASONS: Record<string, string> = {
  sampled: "Drawn at random",
  near_threshold: "Near the threshold",
  disputed: "The judges disagreed",
  by_hand: "Sent by hand",
};

export const reasonsOf = (review: Review) => review.reasons.map((it) => REASONS[it] ?? label(it)).join(", ");

export const idOf = (review: Review) => review.conversation?.conversationId ?? "";

/** People tend to agree with what they are shown, which would flatter the judge. */
export const isBlind = (review: Review) => review.status === "pending" && review.reasons.includes("sampled");

/** Ids are hashes, so their order is a random one that every reload keeps. It goes round. */
export function nextAfter(id: string, pending: Review[]): string | undefined {
  const ids = pending.map(idOf).sort();
  return ids.find((it) => it > id) ?? ids.find((it) => it !== id);
}

/** The part of the queue that the address chooses, and paths that keep to it. */
export function useQueue() {
  const url = useUrlState();
  const [runId, reason] = [url.get("run"), url.get("reason")];
  const filter = { runId, reasons: reason ? [reason] : [] };
  return {
    filter,
    pending: { ...filter, statuses: ["pending"], pageSize: 1000 },
    path: (page?: string) => withQuery(page ? `/review/${page}` : "/review", { run: runId, reason }),
  };
}
