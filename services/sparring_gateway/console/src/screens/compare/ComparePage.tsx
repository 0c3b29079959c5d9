import { Code } from "@connectrpc/connect";
import { ArrowLeftRight, GitCompareArrows } from "lucide-react";
import { Link } from "react-router";
import { codeOf, sentence, skipToken, useQuery } from "@/api";
import { dateTime, label, percent, shortId } from "@/format";
import type { ComparedRun, Comparison } from "@/gen/sparring/v1/comparison_pb";
import { RunService } from "@/gen/sparring/v1/run_service_pb";
import { Button, Card, Diff, Empty, Loaded, Page, SelectFilter, StatusBadge, toneOf, Warnings } from "@/ui";
import { runPath, useUrlState } from "@/url";
import { Bisects } from "../bisect/OnComparison";
import { CauseChanges } from "./CauseChanges";
import { FigureChanges } from "./FigureChanges";
import { FlippedCases, someNames } from "./FlippedCases";

const RUNS_OFFERED = 100;
const HEADLINES: Record<string, string> = {
  better: "Better than the baseline",
  worse: "Worse than the baseline",
  inconclusive: "Not enough evidence either way",
};

export function ComparePage() {
  const url = useUrlState();
  const [baselineRunId, candidateRunId] = [url.get("baseline"), url.get("candidate")];
  const runs = useQuery(RunService.method.listRuns, { pageSize: RUNS_OFFERED }).data?.runs ?? [];
  const query = useQuery(
    RunService.method.compareRuns,
    candidateRunId ? { baselineRunId, candidateRunId } : skipToken,
    {
      // It reads both runs whole.
      refetchOnWindowFocus: false,
    },
  );
  const options = runs.map((run) => ({
    value: run.id,
    label: `${run.name} · ${percent(run.aggregate?.passRate)} · ${dateTime(run.createdAt)} · ${shortId(run.id)}${run.isBaseline ? " · baseline" : ""}`,
  }));
  const baseline = baselineRunId || query.data?.baseline?.id;
  const lacksBaseline =
    !baselineRunId &&
    [Code.NotFound, Code.FailedPrecondition, Code.InvalidArgument].includes(codeOf(query.error));
  return (
    <Page title="Compare" subtitle="Whether a change made the agent better or worse.">
      <div className="compare-choice">
        <div>
          <div className="muted small" aria-hidden>
            Baseline
          </div>
          <SelectFilter
            name="baseline"
            label="Baseline"
            options={[{ value: "", label: "The candidate’s own baseline" }, ...options]}
          />
        </div>
        <Button
          icon={ArrowLeftRight}
          aria-label="Swap the runs"
          title="Swap the runs"
          disabled={!baseline || !candidateRunId}
          onClick={() => url.set({ baseline: candidateRunId, candidate: baseline ?? "" })}
        />
        <div>
          <div className="muted small" aria-hidden>
            Candidate
          </div>
          <SelectFilter
            name="candidate"
            label="Candidate"
            options={[{ value: "", label: "Choose a run" }, ...options]}
          />
        </div>
      </div>
      {!candidateRunId || lacksBaseline ? (
        <Card>
          <Empty title={candidateRunId ? "Choose a baseline" : "Choose two runs"} icon={GitCompareArrows}>
            {candidateRunId
              ? "This run has no baseline of its own. Choose the run to hold it against, above."
              : "The baseline is the run before your change, and the candidate the one after. Cases that both have are paired."}
          </Empty>
        </Card>
      ) : (
        <Loaded query={query} what="the comparison">
          {(comparison) => (
            <>
              <Conclusion comparison={comparison} />
              <Warnings warnings={comparison.warnings} />
              <CauseChanges comparison={comparison} />
              <Changes comparison={comparison} />
              {comparison.cases.some((it) => it.status === "regression") && (
                <Bisects
                  baselineRunId={comparison.baseline?.id ?? ""}
                  candidateRunId={comparison.candidate?.id ?? ""}
                />
              )}
              <FlippedCases comparison={comparison} />
              <FigureChanges comparison={comparison} />
            </>
          )}
        </Loaded>
      )}
    </Page>
  );
}

const RunLink = ({ run }: { run?: ComparedRun }) =>
  run && <Link to={runPath(run.id)}>{`${run.name} (${shortId(run.id)})`}</Link>;

function Conclusion({ comparison }: { comparison: Comparison }) {
  const { conclusion, summary, gate, baseline, candidate } = comparison;
  return (
    <section className={`card compare-conclusion ${toneOf(conclusion)}`} aria-label="Conclusion">
      <h2 className="toned">{HEADLINES[conclusion] ?? label(conclusion)}</h2>
      <p className="compare-summary">{summary}</p>
      {gate && (
        <p>
          <StatusBadge status={gate.status} /> <strong>{label(gate.name)} gate</strong>{" "}
          <span className="muted">{gate.reason && sentence(gate.reason)}</span>
        </p>
      )}
      <p className="muted small">
        From <RunLink run={baseline} /> to <RunLink run={candidate} />
      </p>
    </section>
  );
}

function Changes({ comparison: { configChanges } }: { comparison: Comparison }) {
  return (
    <Card title="What changed">
      <div className="stack">
        {!configChanges.length && <p className="muted">No difference in configuration was found.</p>}
        {configChanges.map(({ field, description, diff, cases }, place) => (
          <div key={place} className="stack tight">
            <p>
              <code>{field}</code>{" "}
              <span className="muted">
                {description}
                {cases.length > 0 && `: ${someNames(cases)}`}
              </span>
            </p>
            {diff && <Diff diff={diff} />}
          </div>
        ))}
      </div>
    </Card>
  );
}
