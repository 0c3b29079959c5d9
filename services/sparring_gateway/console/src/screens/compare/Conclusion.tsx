/** Whether a run is better than its baseline: on the comparison, and on the run's own page. */

import { Link } from "react-router";
import { messageInWords, skipToken, useQuery } from "@/api";
import { capitalised, dateTime, joined, label, readable } from "@/format";
import { type ComparedRun, type Comparison, RunService } from "@/gen";
import type { RunProps } from "@/screen";
import { LinkButton, Notice, StatusBadge, toneOf } from "@/ui";
import { comparePath, runPath } from "@/url";
import { agentOf } from "../runs/status";

const headlineOf = ({ conclusion }: Comparison) =>
  ({ better: "Better than the baseline", worse: "Worse than the baseline" })[conclusion] ??
  "Not enough evidence either way";

/** Without its first word, which the headline says. */
const summaryOf = ({ summary }: Comparison) => capitalised(summary.replace(/^\w+: /, ""));

export function AgainstBaseline({ run }: RunProps) {
  const isDue = run.status === "completed" && !!run.baselineRunId;
  const { data } = useQuery(RunService.method.compareRuns, isDue ? { candidateRunId: run.id } : skipToken, {
    // It reads both runs whole.
    refetchOnWindowFocus: false,
  });
  if (!isDue || !data) return null;
  const link = (
    <LinkButton small to={comparePath(run.baselineRunId, run.id)}>
      See what moved
    </LinkButton>
  );
  return (
    <Notice
      tone={data.conclusion === "inconclusive" ? "neutral" : toneOf(data.conclusion)}
      title={headlineOf(data)}
      action={link}
    >
      {summaryOf(data)}
    </Notice>
  );
}

function ComparedLink({ run }: { run?: ComparedRun }) {
  const whole = useQuery(RunService.method.getRun, run ? { runId: run.id } : skipToken).data;
  const about = whole ? joined([agentOf(whole), dateTime(whole.createdAt)], ", ") : "";
  return run && <Link to={runPath(run.id)}>{`${readable(run.name)}${about && ` (${about})`}`}</Link>;
}

export function Conclusion({ comparison }: { comparison: Comparison }) {
  const { conclusion, gate, baseline, candidate } = comparison;
  return (
    <section className={`card compare-conclusion ${toneOf(conclusion)}`} aria-label="Conclusion">
      <h2 className="toned">{headlineOf(comparison)}</h2>
      <p className="compare-summary">{summaryOf(comparison)}</p>
      {gate && (
        <p>
          <StatusBadge status={gate.status} /> <strong>{label(gate.name)} gate</strong>{" "}
          <span className="muted">{gate.reason && messageInWords(gate.reason)}</span>
        </p>
      )}
      <p className="muted small">
        From <ComparedLink run={baseline} /> to <ComparedLink run={candidate} />
      </p>
    </section>
  );
}
