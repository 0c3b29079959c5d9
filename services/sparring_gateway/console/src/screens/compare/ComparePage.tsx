import { Code } from "@connectrpc/connect";
import { ArrowLeftRight, GitCompareArrows } from "lucide-react";
import { codeOf, skipToken, useQuery } from "@/api";
import { label } from "@/format";
import { type Comparison, RunService } from "@/gen";
import { Button, EmptyCard, Loaded, Notice, Page, SelectFilter, Warnings } from "@/ui";
import { useUrlState } from "@/url";
import { Bisects } from "../bisect/OnComparison";
import { useLiveRun, useReadAgain } from "../runs/live";
import { isBattle, isUnfinished, optionOf, standingOf } from "../runs/status";
import { CauseChanges, FigureChanges, SettingChanges } from "./Changes";
import { Conclusion } from "./Conclusion";
import { FlippedCases } from "./FlippedCases";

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
  const choice = (name: string, none: string) => (
    <div>
      <div className="muted small" aria-hidden>
        {label(name)}
      </div>
      <SelectFilter {...{ name, none, options }} label={label(name)} />
    </div>
  );
  return (
    <Page title="Compare" subtitle="Whether a change made the agent better or worse.">
      <div className="compare-choice">
        {choice("baseline", "The candidate’s own baseline")}
        <Button
          icon={ArrowLeftRight}
          aria-label="Swap the runs"
          title="Swap the runs"
          disabled={!baseline || !candidateRunId}
          onClick={() =>
            url.set({ baseline: candidateRunId, candidate: baseline ?? "", status: "", case: "" })
          }
        />
        {choice("candidate", "Choose a run")}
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
          {(comparison) => <Findings comparison={comparison} isLive={isLive} />}
        </Loaded>
      )}
    </Page>
  );
}

function Findings({ comparison, isLive }: { comparison: Comparison; isLive: boolean }) {
  const { baseline, candidate, cases, warnings } = comparison;
  const hasDrop = !isLive && cases.some((it) => it.status === "regression");
  return (
    <>
      {isLive && (
        <Notice role="status" title="A run is still going on">
          This compares the results so far, and follows as more come in.
        </Notice>
      )}
      <Conclusion comparison={comparison} />
      <Warnings warnings={warnings} />
      <CauseChanges comparison={comparison} />
      <SettingChanges comparison={comparison} />
      {hasDrop && <Bisects baselineRunId={baseline?.id ?? ""} candidateRunId={candidate?.id ?? ""} />}
      <FlippedCases comparison={comparison} />
      <FigureChanges comparison={comparison} />
    </>
  );
}

const Choose = (words: { title: string; children: string }) => (
  <EmptyCard icon={GitCompareArrows} {...words} />
);
