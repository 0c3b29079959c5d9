import { inWords, sentence } from "@/api";
import { counted, dollars, duration, figure, percent } from "@/format";
import type { RunProps } from "@/screen";
import { IntervalBar, Meter, Stat, StatusBadge } from "@/ui";
import { Savings } from "./Savings";
import { countsInWords, isBattle, RunMeter, settledCount } from "./status";

export function RunFigures({ run }: RunProps) {
  const figures = run.aggregate;
  if (!figures) return null;
  const { passRate, passRateInterval, passHatK, avgOverallScore, latencyP50Ms, totalEstimatedCostUsd } =
    figures;
  const [low, high] = passRateInterval;
  const total = run.progress?.total ?? 0;
  // The search that ordered replays has their rate, which counts only the failure that it is after.
  const hasRate = !isBattle(run) && !run.shrinkId;
  const settled = settledCount(run);
  return (
    <div className="stats">
      {hasRate && (
        <Stat
          label={run.status === "completed" ? "Pass rate" : "Pass rate so far"}
          value={percent(passRate)}
          bar={passRate !== undefined && <IntervalBar value={passRate} interval={passRateInterval} />}
        >
          {passRate === undefined
            ? figures.errorCount
              ? "Nothing but errors, which measure nothing"
              : "Nothing is graded"
            : low === undefined
              ? "Too few cases for an interval"
              : `95% interval ${percent(low)} to ${percent(high)}`}
          {figures.overriddenCount > 0 && `, with ${counted(figures.overriddenCount, "override")}`}
        </Stat>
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
      {latencyP50Ms !== undefined && (
        <Stat label="Latency" value={duration(latencyP50Ms)}>
          Median; p95 {duration(figures.latencyP95Ms)}
        </Stat>
      )}
      {figures.firstTokenP50Ms !== undefined && (
        <Stat label="First token" value={duration(figures.firstTokenP50Ms)}>
          Median; p95 {duration(figures.firstTokenP95Ms)}
        </Stat>
      )}
      {totalEstimatedCostUsd !== undefined && (
        <Stat label="Cost" value={dollars(totalEstimatedCostUsd)}>
          {figures.costIsPartial
            ? "Partial: some calls have no known price"
            : "Agent, simulated user and judge"}
        </Stat>
      )}
      {figures.reuse && <Savings saved={figures.reuse} />}
    </div>
  );
}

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
          <StatusBadge status={status} /> <strong>{`${name[0]?.toUpperCase()}${name.slice(1)} gate`}</strong>{" "}
          <span className="muted">{sentence(inWords(reason))}</span>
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
