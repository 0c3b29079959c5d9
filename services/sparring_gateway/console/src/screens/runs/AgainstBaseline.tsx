import { skipToken, useQuery } from "@/api";
import { RunService } from "@/gen/sparring/v1/run_service_pb";
import type { RunProps } from "@/screen";
import { LinkButton, Notice, toneOf } from "@/ui";
import { comparePath } from "@/url";
import { headlineOf, summaryOf } from "../compare/words";

export function AgainstBaseline({ run }: RunProps) {
  const isDue = run.status === "completed" && !!run.baselineRunId;
  const { data } = useQuery(RunService.method.compareRuns, isDue ? { candidateRunId: run.id } : skipToken, {
    // It reads both runs whole.
    refetchOnWindowFocus: false,
  });
  if (!isDue || !data) return null;
  const link = (
    <LinkButton small to={comparePath(run.baselineRunId, run.id)}>
      See what moved
    </LinkButton>
  );
  return (
    <Notice
      tone={data.conclusion === "inconclusive" ? "neutral" : toneOf(data.conclusion)}
      title={headlineOf(data)}
      action={link}
    >
      {summaryOf(data)}
    </Notice>
  );
}
