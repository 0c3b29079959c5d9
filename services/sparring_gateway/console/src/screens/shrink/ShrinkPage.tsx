import { BookmarkPlus } from "lucide-react";
import { Link, useParams } from "react-router";
import { change, inWords, sentence, skipToken, useQuery } from "@/api";
import { ABSENT, caseLabel, checkInWords, counted, nanoDollars, percent, shortId } from "@/format";
import {
  type Case,
  CaseService,
  CauseService,
  type ConversationRef,
  ResultService,
  RunService,
  type Shrink,
} from "@/gen";
import {
  CancelJob,
  Card,
  Empty,
  FormDialog,
  IntervalBar,
  isWorking,
  JobStatus,
  Loaded,
  Notice,
  optionsFrom,
  Page,
  PendingPage,
  Replays,
  Said,
  SelectField,
  Stat,
  TextField,
  type Tone,
  Transcript,
  type Values,
  whileRunning,
} from "@/ui";
import { conversationPath, RUNS_TRAIL, runPath } from "@/url";
import { keptInWords } from "../catalogue/cases/kept";
import { CaseCard } from "../conversation/CaseCard";
import { useSource } from "../conversation/replay";

const { getShrink, cancelShrink } = CauseService.method;
const { createCase } = CaseService.method;
const LIVE_MS = 1000;

export const lengthInWords = (shrink: Shrink) =>
  `${shrink.keptTurns.length} of ${counted(shrink.originalTurnCount, "turn")}`;

export function ShrinkPage() {
  const { shrinkId = "" } = useParams();
  const query = useQuery(getShrink, { shrinkId }, whileRunning(LIVE_MS));
  const shrink = query.data;
  const source = useSource(shrink?.runId ?? "", shrink);
  const run = useQuery(RunService.method.getRun, shrink ? { runId: shrink.runId } : skipToken).data;
  const trail = [...RUNS_TRAIL];
  if (!shrink) return <PendingPage title="Shrink" trail={trail} query={query} />;
  trail.push({ label: run?.name || shortId(shrink.runId), to: runPath(shrink.runId) });
  if (source) trail.push({ label: caseLabel(shrink.caseName), to: conversationPath(source) });
  const actions = (
    <>
      <CancelJob job={shrink} needs={cancelShrink} given={{ shrinkId }} />
      {shrink.case && <Keep shortest={shrink.case} needsJudge={shrink.needsJudge} />}
    </>
  );
  return (
    <Page
      title={`Shrinking ${caseLabel(shrink.caseName)}`}
      trail={trail}
      badges={<JobStatus job={shrink} />}
      subtitle={`The failure to keep: ${checkInWords(shrink.targetDescription)}`}
      actions={actions}
    >
      <Loaded query={query}>{() => <Conclusion shrink={shrink} />}</Loaded>
      {shrink.errorCount > 0 && (
        <Notice tone="unsure" title={`${counted(shrink.errorCount, "replay")} ended in an error`}>
          {shrink.lastError && <Said text={shrink.lastError} limit={600} />}
        </Notice>
      )}
      <Figures shrink={shrink} />
      <div className="split">
        <Turns shrink={shrink} source={source} />
        {shrink.case && <CaseCard title="The shorter case" testCase={shrink.case} withDemands />}
      </div>
    </Page>
  );
}

function conclusionOf(shrink: Shrink): [Tone, title: string, text: string] {
  const { status, statusReason, isReproduced, isMinimal } = shrink;
  if (isWorking(shrink))
    return ["info", isReproduced ? "Dropping turns" : "Reproducing the failure", "It goes on if you leave."];
  if (status !== "completed") {
    const why = status === "running" ? "The command that ran it has ended" : inWords(statusReason);
    const next = isReproduced ? "The shortest case so far is below." : "Start again from the conversation.";
    return ["unsure", "This shrink did not finish", `${sentence(why || "It was cancelled")} ${next}`];
  }
  if (!isReproduced)
    return ["unsure", "The failure did not come back", "The agent may have changed, or fails only rarely."];
  const title = `It still fails with ${lengthInWords(shrink)}`;
  if (!isMinimal) return ["unsure", title, "It may be shorter still. Shrink again with more replays."];
  const why = shrink.requestTurns.length
    ? "The turns that hold the user’s request were kept, since no agent could pass without them."
    : "Without any one of them, it does not. Keep it as a case, to test a fix.";
  return ["good", title, why];
}

function Conclusion({ shrink }: { shrink: Shrink }) {
  const [tone, title, children] = conclusionOf(shrink);
  return <Notice role="status" {...{ tone, title, children }} />;
}

function Figures({ shrink }: { shrink: Shrink }) {
  const { errorCount, failureRate: rate, costNanoUsd } = shrink;
  return (
    <div className="stats">
      <Stat label="The user’s turns" value={shrink.isReproduced ? lengthInWords(shrink) : ABSENT} />
      <Replays of={shrink}>{errorCount > 0 && `, with ${counted(errorCount, "error")}`}</Replays>
      <Stat
        label="Fails again"
        value={rate ? `${rate.failures} of ${rate.replays}` : ABSENT}
        bar={
          !!rate?.replays && (
            <IntervalBar value={rate.failures / rate.replays} interval={[rate.low, rate.high]} />
          )
        }
      >
        {rate ? (
          <>
            95% interval {percent(rate.low)} to {percent(rate.high)}{" "}
            <Link className="nowrap" to={runPath(rate.runId)}>
              Read them
            </Link>
          </>
        ) : (
          "Measured once the search ends"
        )}
      </Stat>
      <Stat label="Cost" value={costNanoUsd ? nanoDollars(costNanoUsd) : ABSENT} />
    </div>
  );
}

function Turns({ shrink, source }: { shrink: Shrink; source?: ConversationRef }) {
  const request = source ? { runId: source.runId, conversationId: source.conversationId } : skipToken;
  const transcript = useQuery(ResultService.method.getResult, request).data?.result?.transcript ?? [];
  const said = transcript.filter((turn) => turn.role === "user");
  const kept = said.filter((turn) => shrink.keptTurns.includes(turn.index));
  const dropped = said.filter((turn) => !kept.includes(turn));
  return (
    <Card title="What the user has to say">
      {shrink.case ? (
        <div className="stack tight">
          <Transcript label="Turns that are left" turns={kept} />
          {dropped.length > 0 && (
            <details>
              <summary>{counted(dropped.length, "turn")} dropped</summary>
              <Transcript label="Dropped turns" turns={dropped} />
            </details>
          )}
        </div>
      ) : (
        <Empty title="No shorter case">
          {shrink.isReproduced
            ? "The run’s transcripts have been erased."
            : "One appears once a replay has shown the failure."}
        </Empty>
      )}
    </Card>
  );
}

function Keep({ shortest, needsJudge }: { shortest: Case; needsJudge: boolean }) {
  const keep = (values: Values) => {
    const definition = {
      ...shortest,
      name: values.text("case.definition.name"),
      tags: values.list("case.definition.tags"),
      status: values.text("case.definition.status") || shortest.status,
    };
    return change(createCase, { case: { definition } });
  };
  return (
    <FormDialog
      label="Keep as a case"
      submit="Keep"
      button={{ icon: BookmarkPlus, variant: "primary" }}
      needs={createCase}
      onSubmit={keep}
      done={keptInWords}
    >
      <TextField name="case.definition.name" label="Name" defaultValue={shortest.name} required />
      <TextField
        name="case.definition.tags"
        label="Tags"
        hint="Separated by commas."
        defaultValue={shortest.tags.join(", ")}
      />
      {needsJudge && (
        <SelectField
          name="case.definition.status"
          label="Status"
          hint="Only a judge can decide this case. A run of all active cases that has no judge leaves it out."
          options={optionsFrom({ draft: "Draft", active: "Active" })}
        />
      )}
    </FormDialog>
  );
}
