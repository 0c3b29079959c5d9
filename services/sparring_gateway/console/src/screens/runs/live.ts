/** Follows a run by one stream, which is opened again whenever it breaks. */

import { Code } from "@connectrpc/connect";
import { createConnectQueryKey } from "@connectrpc/connect-query";
import { useEffect, useState, useSyncExternalStore } from "react";
import { clientOf, codeOf, queryClient, skipToken, transport, useQuery } from "@/api";
import { RunService } from "@/gen";
import { isUnfinished } from "./status";

const { getRun } = RunService.method;
const RECONNECT_MS = 1000;
// A connection that died without a word is noticed by then.
const STREAM_MS = 60_000;

/** A browser gives all its tabs six connections, so a hidden tab holds none. */
function onVisibility(changed: () => void) {
  document.addEventListener("visibilitychange", changed);
  return () => document.removeEventListener("visibilitychange", changed);
}

async function follow(runId: string, signal: AbortSignal, setBreak: (error: unknown) => void) {
  const queryKey = createConnectQueryKey({
    schema: getRun,
    input: { runId },
    transport,
    cardinality: "finite",
  });
  while (!signal.aborted) {
    try {
      const options = { signal, timeoutMs: STREAM_MS };
      for await (const { run } of clientOf(RunService).watchRun({ runId, withFigures: true }, options)) {
        queryClient.setQueryData(queryKey, run);
        setBreak(undefined);
      }
    } catch (error) {
      if (!signal.aborted && codeOf(error) !== Code.DeadlineExceeded) setBreak(error);
    }
    await new Promise((resolve) => setTimeout(resolve, RECONNECT_MS));
  }
}

/** `broken` is why the stream is down, while it is. */
export function useLiveRun(runId: string) {
  const query = useQuery(getRun, runId ? { runId } : skipToken);
  const [broken, setBreak] = useState<unknown>();
  const isVisible = useSyncExternalStore(onVisibility, () => !document.hidden);
  const isLive = isVisible && !!query.data && isUnfinished(query.data);
  useEffect(() => {
    if (!isLive) return;
    const stop = new AbortController();
    void follow(runId, stop.signal, setBreak);
    return () => {
      stop.abort();
      setBreak(undefined);
    };
  }, [runId, isLive]);
  return { query, broken: broken ?? query.error };
}

/** Calls `read` once `standing` has changed: at once, and then at most every `ms`, however slow the reads are. */
export function useReadAgain(standing: string | undefined, ms: number, read: () => Promise<unknown>) {
  const [seen, setSeen] = useState(standing);
  const [isResting, setResting] = useState(false);
  useEffect(() => {
    if (isResting || seen === standing) return;
    setSeen(standing);
    if (seen === undefined) return;
    setResting(true);
    void read().finally(() => setTimeout(() => setResting(false), ms));
  });
}
