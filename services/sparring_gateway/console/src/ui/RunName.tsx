import { Link } from "react-router";
import { skipToken, useQuery } from "@/api";
import { readable } from "@/format";
import { RunService } from "@/gen";
import { runPath } from "@/url";

/** For where only a run's id is at hand. */
export function RunName({ runId }: { runId?: string }) {
  const run = useQuery(RunService.method.getRun, runId ? { runId } : skipToken, { staleTime: Infinity }).data;
  return readable(run?.name || "its run");
}

export const RunLink = ({ runId }: { runId: string }) => (
  <Link to={runPath(runId)}>
    <RunName runId={runId} />
  </Link>
);
