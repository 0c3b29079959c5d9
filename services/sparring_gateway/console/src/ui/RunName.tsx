import { skipToken, useQuery } from "@/api";
import { readable } from "@/format";
import { RunService } from "@/gen/sparring/v1/run_service_pb";

/** For where only a run's id is at hand. */
export function RunName({ runId }: { runId?: string }) {
  const run = useQuery(RunService.method.getRun, runId ? { runId } : skipToken, { staleTime: Infinity }).data;
  return readable(run?.name || "its run");
}
