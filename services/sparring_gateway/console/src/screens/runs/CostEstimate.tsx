import { useMutation } from "@tanstack/react-query";
import { clientOf, explain } from "@/api";
import { counted, dollars } from "@/format";
import { type CreateRunRequest, EstimateService, type RunEstimate } from "@/gen";
import { Button } from "@/ui";

export const priceOf = (estimate?: RunEstimate) =>
  estimate?.estimatedCostUsd === undefined
    ? "at an unknown cost"
    : `for about ${dollars(estimate.estimatedCostUsd)}${estimate.costIsPartial ? " and more" : ""}`;

function inWords(estimate: RunEstimate) {
  const { conversations, calls, openEnded, assumedRounds } = estimate;
  const assumed = openEnded ? ` Those with no limit on turns are taken as ${assumedRounds} rounds long.` : "";
  return `${counted(conversations, "conversation")} and about ${counted(calls, "call")}, ${priceOf(estimate)}.${assumed}`;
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
