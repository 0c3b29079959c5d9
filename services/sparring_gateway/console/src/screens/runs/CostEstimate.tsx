import { useMutation } from "@tanstack/react-query";
import { clientOf, explain } from "@/api";
import { counted, dollars } from "@/format";
import { EstimateService, type RunEstimate } from "@/gen/sparring/v1/estimate_service_pb";
import type { CreateRunRequest } from "@/gen/sparring/v1/run_service_pb";
import { Button } from "@/ui";

function inWords(estimate: RunEstimate) {
  const { conversations, calls, estimatedCostUsd, costIsPartial, openEnded, assumedRounds } = estimate;
  const cost =
    estimatedCostUsd === undefined
      ? "at an unknown cost"
      : `for about ${dollars(estimatedCostUsd)}${costIsPartial ? " and more" : ""}`;
  const assumed = openEnded ? ` Those with no limit on turns are taken as ${assumedRounds} rounds long.` : "";
  return `${counted(Number(conversations), "conversation")} and about ${counted(Number(calls), "call")}, ${cost}.${assumed}`;
}

/** What the run would call and cost. Give it a `key` that changes with the request. */
export function CostEstimate({ request }: { request(): CreateRunRequest }) {
  async function ask() {
    const { $typeName, $unknown, ...suite } = request();
    return clientOf(EstimateService).estimateRun(suite);
  }
  return <Estimate ask={ask} />;
}

export function Estimate({ ask }: { ask(): Promise<RunEstimate | undefined> }) {
  const { mutate, isPending, data, error } = useMutation({ mutationFn: ask });
  return (
    <div className="row">
      <Button small busy={isPending} onClick={() => mutate()}>
        Estimate the cost
      </Button>
      <span className="muted small" aria-live="polite">
        {error ? explain(error) : data && inWords(data)}
      </span>
    </div>
  );
}
