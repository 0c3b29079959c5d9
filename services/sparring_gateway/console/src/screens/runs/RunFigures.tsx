import { messageInWords } from "@/api";
import { capitalised, counted, dollars, duration, figure, percent, range } from "@/format";
import type { Aggregate, Savings } from "@/gen";
import type { RunProps } from "@/screen";
import { Meter, ShareStat, Stat, StatusBadge } from "@/ui";
import { countsInWords, isBattle, RunMeter, settledCount } from "./status";

function aboutPassRate({ passRate, passRateInterval: interval, errorCount }: Aggregate) {
  if (passRate === undefined)
    return errorCount ? "Nothing but errors, which measure nothing" : "Nothing is graded";
  return interval.length ? `95% interval ${range(interval)}` : "Too few cases for an interval";
}

const Timing = ({ label, median, slow }: { label: string; median?: number; slow?: number }) =>
  median !== undefined && (
    <Stat label={label} value={duration(median)}>
      Median; p95 {duration(slow)}
    </Stat>
  );

export function RunFigures({ run }: RunProps) {
  const figures = run.aggregate;
  if (!figures) return null;
  const { passRate, passRateInterval, passHatK, avgOverallScore, totalEstimatedCostUsd } = figures;
  const total = run.progress?.total ?? 0;
  // The search that ordered replays has their rate, which counts only the failure that it is after.
  const hasRate = !isBattle(run) && !run.shrinkId;
  const settled = settledCount(run);
  return (
    <div className="stats">
      {hasRate && (
        <ShareStat
          label={run.status === "completed" ? "Pass rate" : "Pass rate so far"}
          value={passRate}
          interval={passRateInterval}
        >
          {aboutPassRate(figures)}
          {figures.overriddenCount > 0 && `, with ${counted(figures.overriddenCount, "override")}`}
        </ShareStat>
      )}
      <Stat
        label={isBattle(run) ? "Contests" : "Conversations"}
        value={settled === total ? figure(total) : `${figure(settled)} of ${figure(total)}`}
        bar={<RunMeter run={run} />}
      >
        {countsInWords(run)}
      </Stat>
      {hasRate && passHatK.length > 1 && (
        <Stat
          label="Reliability"
          value={percent(passHatK.at(-1))}
          bar={<Share label="Reliability" value={passHatK.at(-1) ?? 0} total={1} />}
        >
          Passing all of {passHatK.length} tries (pass^{passHatK.length})
        </Stat>
      )}
      {avgOverallScore !== undefined && (
        <Stat
          label="Score"
          value={figure(avgOverallScore)}
          bar={<Share label="Score" value={avgOverallScore} total={100} />}
        >
          {figures.benchmark ? "The mean of the domains" : "The judge’s mean"}, of 100
        </Stat>
      )}
      <Timing label="Latency" median={figures.latencyP50Ms} slow={figures.latencyP95Ms} />
      <Timing label="First token" median={figures.firstTokenP50Ms} slow={figures.firstTokenP95Ms} />
      {totalEstimatedCostUsd !== undefined && (
        <Stat label="Cost" value={dollars(totalEstimatedCostUsd)}>
          {figures.costIsPartial
            ? "Partial: some calls have no known price"
            : "Agent, simulated user and judge"}
        </Stat>
      )}
      {figures.reuse && <Reused {...figures.reuse} />}
    </div>
  );
}

/** What a run took from earlier ones, in place of calls. */
const Reused = ({ callsSaved, callsMade, tokensSaved, costSavedUsd, reusedConversations }: Savings) => (
  <Stat label="Reused calls" value={`${figure(callsSaved)} of ${figure(callsSaved + callsMade)}`}>
    Saved {counted(tokensSaved, "token")}
    {costSavedUsd !== undefined && ` and ${dollars(costSavedUsd)}`}
    {reusedConversations > 0 && `; no fresh evidence from ${counted(reusedConversations, "conversation")}`}
  </Stat>
);

const Share = ({ label, value, total }: { label: string; value: number; total: number }) => (
  <Meter label={`${label}: ${percent(value / total)}`} total={total} parts={[{ value, tone: "info" }]} />
);

export function Gates({ run }: RunProps) {
  if (!run.gates.length || isBattle(run) || run.shrinkId) return null;
  const errors = run.progress?.errors ?? 0;
  // The list of runs shows this outcome, so it needs its reason here.
  const isInDoubt =
    errors > 0 && run.outcome === "untrustworthy" && run.gates.every((it) => it.status !== run.outcome);
  return (
    <ul className="card runs-gates" aria-label="Gates">
      {run.gates.map(({ name, status, reason }) => (
        <li key={name}>
          <StatusBadge status={status} /> <strong>{capitalised(name)} gate</strong>{" "}
          <span className="muted">{messageInWords(reason)}</span>
        </li>
      ))}
      {isInDoubt && (
        <li>
          <StatusBadge status={run.outcome} /> <strong>The run</strong>{" "}
          <span className="muted">
            {counted(errors, "error counts", "errors count")} as not passed, so the agent may be better than
            this.
          </span>
        </li>
      )}
    </ul>
  );
}
