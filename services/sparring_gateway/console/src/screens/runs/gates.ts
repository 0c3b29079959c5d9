import { counted, figure } from "@/format";
import type { Run } from "@/gen/sparring/v1/run_pb";
import { isBattle, isUnfinished } from "./standing";

export interface Gate {
  name: string;
  /** "passed", "failed", "untrustworthy", or "pending" while the run goes on. */
  status: string;
  detail: string;
}

/** With as many digits as it takes not to look like the threshold that it missed. */
function beside(value: number, threshold: number): string {
  const digits = [1, 2, 3, 4].find((it) => figure(value, it) !== figure(threshold, it));
  return figure(value, digits ?? 1);
}

/** The gates that apply to a run. An import and a battle have none. */
export function gatesOf(run: Run): Gate[] {
  const figures = run.aggregate;
  if (!figures || run.kind === "imported" || isBattle(run)) return [];
  const gates: Gate[] = [];
  const add = (name: string, passed: boolean | undefined, reached: string, needed: string) => {
    if (passed !== undefined)
      gates.push({ name, status: passed ? "passed" : "failed", detail: `${reached}, ${needed} needed` });
  };
  const {
    casesPassRatePct: rate,
    casesPassThreshold,
    weightedMetricsScorePct: score,
    metricsPassThreshold,
  } = figures;
  add(
    "Cases",
    figures.casesPassed,
    rate === undefined ? "No results" : `${beside(rate, casesPassThreshold)}% passed`,
    `${figure(casesPassThreshold, 4)}%`,
  );
  const [cases] = gates;
  if (cases && figures.unjudgedCount) {
    const rest = rate === undefined ? "" : `; of the rest, ${cases.detail}`;
    cases.detail = `${figure(figures.unjudgedCount)} of ${figure(figures.totalExecutions)} proved nothing${rest}`;
    if (rate === undefined || rate >= casesPassThreshold) cases.status = "untrustworthy";
  }
  const errors = figures.benchmark?.errorTests;
  const isMostlyErrors = figures.errorCount > figures.passedCount + figures.failedCount;
  add(
    "Metrics",
    figures.metricsPassed,
    score === undefined
      ? "No score"
      : `Mean score ${beside(score, metricsPassThreshold)}${errors ? ` with ${counted(errors, "error")}` : ""}`,
    figure(metricsPassThreshold, 4) +
      (errors ? " and no error" : isMostlyErrors ? " and a score for half of the run" : ""),
  );
  if (figures.baselineGate)
    gates.push({
      name: "Baseline",
      status: figures.baselineGate.status,
      detail: figures.baselineGate.reason,
    });
  if (isUnfinished(run))
    return gates.map((gate) => ({ ...gate, status: "pending", detail: `So far: ${gate.detail}` }));
  if (run.status === "completed") return gates;
  return gates.map((gate) => ({ ...gate, status: "untrustworthy", detail: "The run did not finish" }));
}
