import type { JsonObject } from "@bufbuild/protobuf";
import { Bot, MessageSquareText } from "lucide-react";
import { useState } from "react";
import { useNavigate } from "react-router";
import { change, skipToken, useQuery } from "@/api";
import { EVERY_CASE, useAgents, useAgentsQuery } from "@/choices";
import { readable } from "@/format";
import { type AgentEntry, CaseService, ConfigService, RunService } from "@/gen";
import { EmptyCard, Loaded, Page, SegmentFilter, useDebounced } from "@/ui";
import { RUNS_TRAIL, runPath, useUrlState } from "@/url";
import { StartBenchmark } from "../../benchmarks/StartBenchmark";
import { StartMatrix } from "../../matrix/StartMatrix";
import { CostEstimate } from "../../runs/CostEstimate";
import { agents as agentKind } from "../agents/agents";
import { Unpublished } from "../agents/Versions";
import { cases as caseKind } from "../cases/cases";
import { WouldLeaveOut } from "../cases/LeftOut";
import { DraftForm } from "../kit/DraftForm";
import { NewButton } from "../kit/EntryList";
import { RunFields } from "./RunFields";
import { atMissingModel, draftFrom, NAMED_CASES, type RunKind, requestOf } from "./request";

const { createRun, draftRepeat, getRun } = RunService.method;
const PAUSE_MS = 400;
const KINDS: { value: RunKind | "matrix" | "benchmark"; label: string; about: string }[] = [
  { value: "", label: "Cases", about: "Puts an agent in each of your cases, and says which it passes." },
  {
    value: "matrix",
    label: "Matrix",
    about: "Runs the same cases for several agents, models or kinds of user, and shows a grid.",
  },
  {
    value: "red_team",
    label: "Red team",
    about: "Probes your own agent for leaks, jailbreaks and injections. It needs no cases.",
  },
  {
    value: "battle",
    label: "Battle",
    about: "Sets agents against each other on the same cases, before one judge.",
  },
  {
    value: "benchmark",
    label: "Benchmark",
    about: "Gives the same tests to several models, and says which is best.",
  },
];

export function StartRun() {
  const url = useUrlState();
  const like = url.get("like");
  const kind = KINDS.find((it) => it.value === url.get("kind"));
  const earlier = useQuery(getRun, like ? { runId: like } : skipToken).data;
  if (like)
    return (
      <Page
        title="Run again"
        subtitle={`With that run’s own settings and cost limit${earlier?.origin?.agentId ? ", and the agent and cases as they are now" : ""}.`}
        trail={[...RUNS_TRAIL, { label: readable(earlier?.name ?? "Run"), to: runPath(like) }]}
      >
        <Repeat key={like} runId={like} />
      </Page>
    );
  return (
    <Page title="Start a run" subtitle={kind?.about} trail={RUNS_TRAIL}>
      <div className="row">
        <SegmentFilter name="kind" label="Kind of run" options={KINDS} />
      </div>
      {kind?.value === "benchmark" ? <StartBenchmark /> : <WithAgents kind={kind?.value ?? ""} />}
    </Page>
  );
}

/** The kinds of run that test an agent of the catalogue. The address may choose its parts. */
function WithAgents({ kind }: { kind: RunKind | "matrix" }) {
  const url = useUrlState();
  const [configId, caseId, setId] = [url.get("config"), url.get("case"), url.get("set")];
  const query = useAgentsQuery();
  const needsConfig = configId && kind !== "matrix";
  const config = useQuery(ConfigService.method.getConfig, needsConfig ? { configId } : skipToken);
  if (needsConfig && !config.data) return <Loaded query={config} />;
  function form(agents: AgentEntry[]) {
    const wanted = url.get("agent") || config.data?.agentId;
    const agent_id = (agents.find(({ id, slug }) => wanted === id || wanted === slug) ?? agents.at(-1))?.id;
    if (!agent_id)
      return (
        <EmptyCard title="First, an agent" icon={Bot} action={<NewButton kind={agentKind} />}>
          {kind === "matrix"
            ? "A matrix needs an agent to vary, and cases to put it in."
            : "A run needs an agent to test and a case to put it in. Each takes a minute to add."}
        </EmptyCard>
      );
    if (kind === "matrix")
      return (
        <StartMatrix agents={agents} plan={{ agents: [{ agent_id }], set_id: setId, config_id: configId }} />
      );
    const cases: JsonObject = caseId ? { set_id: NAMED_CASES, case_ids: [caseId] } : { set_id: setId };
    return <RunForm {...{ agents, kind }} start={{ agent_id, config_id: config.data?.id ?? "", ...cases }} />;
  }
  return (
    <Loaded query={query} what="the agents">
      {form}
    </Loaded>
  );
}

function Repeat({ runId }: { runId: string }) {
  const agents = useAgents();
  // The form takes its values once, so they must not be an earlier visit's.
  const query = useQuery(draftRepeat, { runId }, { gcTime: 0 });
  return (
    <Loaded query={query} what="the earlier run">
      {(request) => (
        <RunForm
          agents={agents}
          kind={request.battle ? "battle" : request.redTeam ? "red_team" : ""}
          start={{ ...draftFrom(request), ...(request.caseIds.length > 0 && { set_id: NAMED_CASES }) }}
        />
      )}
    </Loaded>
  );
}

function RunForm({ agents, kind, start }: { agents: AgentEntry[]; kind: RunKind; start: JsonObject }) {
  const [draft, edit] = useState<JsonObject>({ battle: { challengers: [{}] }, ...start });
  const navigate = useNavigate();
  const active = useQuery(CaseService.method.listCases, { filter: { status: "active" }, pageSize: 1 }).data;
  const agent = agents.find(({ id }) => id === draft.agent_id);
  const needsSet = kind !== "red_team" && !draft.suite_id && draft.set_id !== NAMED_CASES;
  if (needsSet && active && !active.cases.length)
    return (
      <EmptyCard title="Next, a case" icon={MessageSquareText} action={<NewButton kind={caseKind} />}>
        There is no active case to put the agent in. A first message and one check are enough.
      </EmptyCard>
    );
  const send = async () => navigate(runPath((await change(createRun, requestOf(kind, draft))).id));
  return (
    <div className="catalogue-form stack">
      {agent && !draft.agent_version && <Unpublished entry={agent} />}
      <DraftForm {...{ draft, edit }} needs={createRun} submit="Start" onSubmit={send} place={atMissingModel}>
        <RunFields {...{ kind, agents, draft }} />
        {needsSet && <LeftOutOf kind={kind} draft={draft} />}
        <CostEstimate key={JSON.stringify([kind, draft])} request={() => requestOf(kind, draft)} />
      </DraftForm>
    </div>
  );
}

/** Asks once the typing has paused, since the server reads every case to answer. */
function LeftOutOf({ kind, draft }: { kind: RunKind; draft: JsonObject }) {
  const settled = useDebounced(draft, PAUSE_MS);
  try {
    const { agentId, agentVersion, setId, configId, overrides, overrideMask } = requestOf(kind, settled);
    const mayBeAll = setId === EVERY_CASE.value || !setId;
    const request = { agentId, agentVersion, setId, configId, overrides, overrideMask };
    return mayBeAll && <WouldLeaveOut request={request} />;
  } catch {
    // A field is half typed. Start says which.
    return null;
  }
}
