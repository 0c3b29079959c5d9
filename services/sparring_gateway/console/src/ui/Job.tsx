/** What runs, matrices, bisects and shrinks share: each goes on in the server, and may be stopped. */

import type { DescMessage, DescMethodUnary, MessageInitShape } from "@bufbuild/protobuf";
import { Square } from "lucide-react";
import type { ReactNode } from "react";
import { change, isOutage } from "@/api";
import { figure } from "@/format";
import { Badge, StatusBadge } from "./Badge";
import { ActionButton } from "./Button";
import { Meter } from "./Meters";
import { Stat } from "./Page";

interface Job {
  status: string;
  statusReason: string;
}

/** A local command's job that nothing holds any more is "running" with this reason. */
export const isInterrupted = (job: Job) => job.status === "running" && job.statusReason === "interrupted";
export const isWorking = (job: Job) => job.status === "running" && !isInterrupted(job);

export function JobStatus({ job }: { job: Job }) {
  // "Failed" would read as a verdict on the agent.
  if (job.status === "failed") return <Badge tone="unsure">Stopped</Badge>;
  return <StatusBadge status={isInterrupted(job) ? "interrupted" : job.status} />;
}

/** A query's options, with which it is read again while its job runs, and through an outage. */
export const whileRunning = (ms: number) => ({
  refetchInterval: ({ state }: { state: { data?: Job; error: unknown } }) =>
    (state.error ? isOutage(state.error) : state.data?.status === "running") && ms,
});

interface CancelProps<I extends DescMessage> {
  job: Job;
  needs: DescMethodUnary<I>;
  given: MessageInitShape<I>;
}

export const CancelJob = <I extends DescMessage>({ job, needs, given }: CancelProps<I>) =>
  job.status === "running" && (
    <ActionButton icon={Square} needs={needs} action={() => change(needs, given)}>
      Cancel
    </ActionButton>
  );

export function Replays({
  of,
  children,
}: {
  of: { replayCount: number; budget: number };
  children: ReactNode;
}) {
  const used = (
    <Meter label="Replays used" total={of.budget} parts={[{ value: of.replayCount, tone: "info" }]} />
  );
  return (
    <Stat label="Replays" value={figure(of.replayCount)} bar={used}>
      Of at most {figure(of.budget)}
      {children}
    </Stat>
  );
}
