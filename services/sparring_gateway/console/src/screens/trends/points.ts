/** The filters in the address, and the points that they select. */

import { timestampDate } from "@bufbuild/protobuf/wkt";
import { useLocation } from "react-router";
import { useQuery } from "@/api";
import { readable, shortId } from "@/format";
import { AnalyticsService, type TrendPoint } from "@/gen";
import { useUrlState } from "@/url";

export const MOST_POINTS = 1000;
export const USUAL_DAYS = 30;
const DAY_MS = 86_400_000;

export type Step = "day" | "version" | "run";

/** Today is one of the days. What is no number of days, such as "all", sets no limit. */
function firstDay(days: string): string {
  if (!/^\d{0,4}$/.test(days)) return "";
  return new Date(Date.now() - ((Number(days) || USUAL_DAYS) - 1) * DAY_MS).toISOString().slice(0, 10);
}

export function useTrendFilter() {
  const url = useUrlState();
  return {
    agent: url.get("agent"),
    tag: url.get("tag"),
    kind: url.get("source") ? "production" : url.get("kind"),
    firstDay: firstDay(url.get("days")),
  };
}

export function useStep(): Step {
  const by = useUrlState().get("by");
  return by === "version" || by === "run" ? by : "day";
}

export type Filter = ReturnType<typeof useTrendFilter>;

export const useTrends = (filter: Partial<Filter>, groupBy: string[]) =>
  useQuery(AnalyticsService.method.listTrends, { filter, groupBy, pageSize: MOST_POINTS });

/** Links to this page with some filters changed. */
export function useLinkWith() {
  const { search } = useLocation();
  return (changes: Record<string, string>) => {
    const kept = [...new URLSearchParams(search)].filter(([name]) => !name.endsWith("page"));
    return `?${new URLSearchParams({ ...Object.fromEntries(kept), ...changes })}`;
  };
}

export const figuresOf = (point?: TrendPoint) =>
  point?.measures.case === "figures" ? point.measures.value : undefined;

export function conversationCount(point?: TrendPoint): number {
  const it = figuresOf(point);
  return it ? Number(it.passedCount + it.failedCount + it.errorCount + it.unjudgedCount) : 0;
}

export function costOf(point?: TrendPoint): number | undefined {
  const nanos = figuresOf(point)?.costNanoUsd;
  return nanos === undefined ? undefined : Number(nanos) / 1e9;
}

export const versionName = ({ agent, agentVersion }: { agent: string; agentVersion: number }) =>
  readable(agent) + (agentVersion ? ` v${agentVersion}` : "");

export const dayName = (day: string) =>
  new Date(day).toLocaleDateString(undefined, { month: "short", day: "numeric", timeZone: "UTC" });

export function stepName(point: TrendPoint, step: Step): string {
  if (step === "day") return point.day;
  return step === "version" ? versionName(point) : shortId(point.runId);
}

/** Runs come sorted by agent, and a chart wants them by time. */
export function inOrder(points: TrendPoint[], step: Step): TrendPoint[] {
  const time = ({ runCreatedAt }: TrendPoint) => (runCreatedAt ? timestampDate(runCreatedAt).getTime() : 0);
  return step === "run" ? points.toSorted((a, b) => time(a) - time(b)) : points;
}
