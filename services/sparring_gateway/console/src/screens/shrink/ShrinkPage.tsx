import { BookmarkPlus, Square } from "lucide-react";
import { Link, useParams } from "react-router";
import { change, inWords, isOutage, sentence, skipToken, useQuery } from "@/api";
import { ABSENT, caseLabel, checkInWords, counted, dollars, figure, percent, shortId } from "@/format";
import { CaseService } from "@/gen/sparring/v1/case_service_pb";
import { CauseService, type Shrink } from "@/gen/sparring/v1/cause_service_pb";
import type { ConversationRef } from "@/gen/sparring/v1/conversation_pb";
import { ResultService } from "@/gen/sparring/v1/result_service_pb";
import { RunService } from "@/gen/sparring/v1/run_service_pb";
import type { Case } from "@/gen/sparring/v1/suite_pb";
import {
  ActionButton,
  Card,
  Empty,
  FormDialog,
  IntervalBar,
  Loaded,
  Meter,
  Notice,
  optionsFrom,
  Page,
  PendingPage,
  Said,
  SelectField,
  Stat,
  TextField,
  Transcript,
  type Values,
} from "@/ui";
import { conversationPath, runPath } from "@/url";
import { toastKept } from "../catalogue/cases/kept";
import { CaseCard } from "../conversation/CaseCard";
import { useSource } from "../conversation/replay";
import { isShrinking, lengthInWords, ShrinkStatus } from "./status";

const { getShrink, cancelShrink } = CauseService.method;
const { createCase } = CaseService.method;
const LIVE_MS = 1000;

export function ShrinkPage() {
  const { shrinkId = "" } = useParams();
  const query = useQuery(
    getShrink,
    { shrinkId },
    {
      refetchInterval: ({ state: { data, error } }) =>
        (error ? isOutage(error) : data?.status === "running") && LIVE_MS,
    },
  );
  const shrink = query.data;
  const source = useSource(shrink?.runId ?? "", shrink);
  const run = useQuery(RunService.method.getRun, shrink ? { runId: shrink.runId } : skipToken).data;
  const trail = [{ label: "Runs", to: "/runs" }];
  if (!shrink) return <PendingPage title="Shrink" trail={trail} query={query} />;
  trail.push({ label: run?.name || shortId(shrink.runId), to: runPath(shrink.runId) });
  if (source) trail.push({ label: caseLabel(shrink.caseName), to: conversationPath(source) });
  const actions = (
    <>
      {shrink.status === "running" && (
        <ActionButton icon={Square} needs={cancelShrink} action={() => change(cancelShrink, { shrinkId })}>
          Cancel
        </ActionButton>
      )}
      {shrink.case && <Keep shortest={shrink.case} needsJudge={shrink.needsJudge} />}
    </>
  );
  return (
    <Page
      title={`Shrinking ${caseLabel(shrink.caseName)}`}
      trail={trail}
      badges={<ShrinkStatus shrink={shrink} />}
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

function Conclusion({ shrink }: { shrink: Shrink }) {
  const { status, statusReason, isReproduced, isMinimal } = shrink;
  const notice = (tone: "info" | "good" | "unsure", title: string, text: string) => (
    <Notice role="status" tone={tone} title={title}>
      {text}
    </Notice>
  );
  if (isShrinking(shrink))
    return notice(
      "info",
      isReproduced ? "Dropping turns" : "Reproducing the failure",
      "It goes on if you leave.",
    );
  if (status !== "completed") {
    const why =
      status === "running"
        ? "The command that ran it has ended"
        : inWords(statusReason) || "It was cancelled";
    const next = isReproduced ? "The shortest case so far is below." : "Start again from the conversation.";
    return notice("unsure", "This shrink did not finish", `${sentence(why)} ${next}`);
  }
  if (!isReproduced)
    return notice(
      "unsure",
      "The failure did not come back",
      "The agent may have changed, or fails only rarely.",
    );
  const title = `It still fails with ${lengthInWords(shrink)}`;
  if (isMinimal && shrink.requestTurns.length)
    return notice(
      "good",
      title,
      "The turns that hold the user’s request were kept, since no agent could pass without them.",
    );
  return isMinimal
    ? notice("good", title, "Without any one of them, it does not. Keep it as a case, to test a fix.")
    : notice("unsure", title, "It may be shorter still. Shrink again with more replays.");
}

function Figures({ shrink }: { shrink: Shrink }) {
  const { replayCount, budget, errorCount, failureRate: rate, costNanoUsd } = shrink;
  const used = <Meter label="Replays used" total={budget} parts={[{ value: replayCount, tone: "info" }]} />;
  return (
    <div className="stats">
      <Stat label="The user’s turns" value={shrink.isReproduced ? lengthInWords(shrink) : ABSENT} />
      <Stat label="Replays" value={figure(replayCount)} bar={used}>
        Of at most {figure(budget)}
        {errorCount > 0 && `, with ${counted(errorCount, "error")}`}
      </Stat>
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
      <Stat label="Cost" value={costNanoUsd ? dollars(Number(costNanoUsd) / 1e9) : ABSENT} />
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
  async function keep(values: Values) {
    const name = values.text("case.definition.name");
    const definition = {
      ...shortest,
      name,
      tags: values.list("case.definition.tags"),
      status: values.text("case.definition.status") || shortest.status,
    };
    toastKept(await change(createCase, { case: { definition } }));
  }
  return (
    <FormDialog
      label="Keep as a case"
      submit="Keep"
      button={{ icon: BookmarkPlus, variant: "primary" }}
      needs={createCase}
      onSubmit={keep}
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
