import { Code } from "@connectrpc/connect";
import { ArrowLeftRight, GitCompareArrows } from "lucide-react";
import { Link } from "react-router";
import { codeOf, inWords, sentence, skipToken, useQuery } from "@/api";
import { dateTime, label, readable } from "@/format";
import type { ComparedRun, Comparison } from "@/gen/sparring/v1/comparison_pb";
import { RunService } from "@/gen/sparring/v1/run_service_pb";
import {
  Button,
  Card,
  Diff,
  Empty,
  Loaded,
  Notice,
  Page,
  SelectFilter,
  StatusBadge,
  toneOf,
  Warnings,
} from "@/ui";
import { runPath, useUrlState } from "@/url";
import { Bisects } from "../bisect/OnComparison";
import { useLiveRun, useReadAgain } from "../runs/live";
import { agentOf, isBattle, isUnfinished, optionOf, standingOf } from "../runs/status";
import { CauseChanges } from "./CauseChanges";
import { FigureChanges } from "./FigureChanges";
import { FlippedCases, someNames } from "./FlippedCases";
import { headlineOf, summaryOf } from "./words";

const RUNS_OFFERED = 100;
const LIVE_MS = 2000;

export function ComparePage() {
  const url = useUrlState();
  const [baselineRunId, candidateRunId] = [url.get("baseline"), url.get("candidate")];
  const listed = useQuery(RunService.method.listRuns, { pageSize: RUNS_OFFERED }).data?.runs ?? [];
  const [before, after] = [useLiveRun(baselineRunId).query, useLiveRun(candidateRunId).query];
  const chosen = [before.data, after.data].filter((it) => !!it);
  const isSame =
    !!after.data &&
    (baselineRunId ? before.data?.id === after.data.id : after.data.isBaseline && !after.data.baselineRunId);
  const hasOwnGate =
    !!after.data?.aggregate?.baselineGate && ["", after.data.baselineRunId].includes(baselineRunId);
  const query = useQuery(
    RunService.method.compareRuns,
    candidateRunId && !after.isPending && !isSame
      ? { baselineRunId, candidateRunId, options: hasOwnGate ? undefined : { gate: "significance" } }
      : skipToken,
    // It reads both runs whole.
    { refetchOnWindowFocus: false },
  );
  const isLive = chosen.some(isUnfinished);
  useReadAgain(query.data && chosen.map(standingOf).join(), LIVE_MS, query.refetch);
  const offered = new Map([...listed, ...chosen].map((run) => [run.id, run]));
  const options = [...offered.values()].filter((run) => !isBattle(run)).map(optionOf);
  const baseline = baselineRunId || query.data?.baseline?.id;
  const lacksBaseline =
    !baselineRunId &&
    !!after.data &&
    !isBattle(after.data) &&
    codeOf(query.error) === Code.FailedPrecondition;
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
          onClick={() =>
            url.set({ baseline: candidateRunId, candidate: baseline ?? "", status: "", case: "" })
          }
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
      {!candidateRunId ? (
        <Choose title={baselineRunId ? "Choose a candidate" : "Choose two runs"}>
          The baseline is the run before your change, and the candidate the one after. Cases that both have
          are paired.
        </Choose>
      ) : isSame ? (
        <Choose title="Choose another run">
          This run is the baseline itself, so there is nothing to compare.
        </Choose>
      ) : lacksBaseline ? (
        <Choose title="Choose a baseline">
          This run has no baseline of its own. Choose the run to hold it against, above.
        </Choose>
      ) : (
        <Loaded query={query} what="the comparison">
          {(comparison) => (
            <>
              {isLive && (
                <Notice role="status" title="A run is still going on">
                  This compares the results so far, and follows as more come in.
                </Notice>
              )}
              <Conclusion comparison={comparison} />
              <Warnings warnings={comparison.warnings} />
              <CauseChanges comparison={comparison} />
              <Changes comparison={comparison} />
              {!isLive && comparison.cases.some((it) => it.status === "regression") && (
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

const Choose = ({ title, children }: { title: string; children: string }) => (
  <Card>
    <Empty title={title} icon={GitCompareArrows}>
      {children}
    </Empty>
  </Card>
);

function RunLink({ run }: { run?: ComparedRun }) {
  const whole = useQuery(RunService.method.getRun, run ? { runId: run.id } : skipToken).data;
  const about = [whole && agentOf(whole), whole && dateTime(whole.createdAt)].filter(Boolean).join(", ");
  return run && <Link to={runPath(run.id)}>{`${readable(run.name)}${about && ` (${about})`}`}</Link>;
}

function Conclusion({ comparison }: { comparison: Comparison }) {
  const { conclusion, gate, baseline, candidate } = comparison;
  return (
    <section className={`card compare-conclusion ${toneOf(conclusion)}`} aria-label="Conclusion">
      <h2 className="toned">{headlineOf(comparison)}</h2>
      <p className="compare-summary">{summaryOf(comparison)}</p>
      {gate && (
        <p>
          <StatusBadge status={gate.status} /> <strong>{label(gate.name)} gate</strong>{" "}
          <span className="muted">{gate.reason && sentence(inWords(gate.reason))}</span>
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
              <strong>
                {label(field.replace(/^cases\.(added|removed)$/, "cases").replaceAll(".", ": "))}
              </strong>{" "}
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
