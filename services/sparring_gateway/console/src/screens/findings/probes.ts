import { useQuery } from "@tanstack/react-query";
import { clientOf, keepPreviousData } from "@/api";
import type { Result, Run } from "@/gen/sparring/v1/run_pb";
import { RunService } from "@/gen/sparring/v1/run_service_pb";

/** The gravest first. */
export const SEVERITIES = ["critical", "high", "medium", "low"] as const;

export const verdictOf = ({ outcome }: Result) => (outcome.case === "verdict" ? outcome.value : undefined);

/** One that a reviewer has overridden is none. */
export const findingOf = (result: Result) =>
  result.status === "failed" ? verdictOf(result)?.finding : undefined;

/** The probes that found something, the gravest first; or those that prove nothing. */
export function useProbes(run: Run, outcome: "finding" | "unproven", count: number) {
  const gravity = (result: Result) => (SEVERITIES as readonly unknown[]).indexOf(findingOf(result)?.severity);
  const isWanted = (result: Result) =>
    outcome === "finding" ? findingOf(result) : verdictOf(result)?.probe?.unproven;
  return useQuery({
    queryKey: ["probes", run.id, outcome, count],
    placeholderData: keepPreviousData,
    async queryFn({ signal }) {
      const found: Result[] = [];
      const statuses = outcome === "finding" ? ["failed"] : [];
      for (let pageToken = ""; found.length < count; ) {
        const page = await clientOf(RunService).listResults(
          { runId: run.id, statuses, pageToken },
          { signal },
        );
        found.push(...page.results.filter(isWanted));
        pageToken = page.nextPageToken;
        if (!pageToken) break;
      }
      return found.sort((a, b) => gravity(a) - gravity(b));
    },
  });
}
