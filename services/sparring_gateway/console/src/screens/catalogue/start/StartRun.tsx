import type { JsonObject } from "@bufbuild/protobuf";
import { Bot, MessageSquareText } from "lucide-react";
import { useEffect, useState } from "react";
import { useNavigate } from "react-router";
import { change, skipToken, useQuery } from "@/api";
import { readable } from "@/format";
import type { AgentEntry } from "@/gen/sparring/v1/agent_service_pb";
import { CaseService } from "@/gen/sparring/v1/case_service_pb";
import { ConfigService } from "@/gen/sparring/v1/config_service_pb";
import { RunService } from "@/gen/sparring/v1/run_service_pb";
import { Card, Empty, Form, Loaded, Page, SegmentFilter } from "@/ui";
import { runPath, useUrlState } from "@/url";
import { StartBenchmark } from "../../benchmarks/StartBenchmark";
import { StartMatrix } from "../../matrix/StartMatrix";
import { CostEstimate } from "../../runs/CostEstimate";
import { agents as agentKind } from "../agents/agents";
import { Unpublished } from "../agents/Versions";
import { cases as caseKind } from "../cases/cases";
import { WouldLeaveOut } from "../cases/LeftOut";
import { EVERY_CASE, useAgentsQuery } from "../kit/choices";
import { NewButton } from "../kit/EntryList";
import { Drafting } from "../kit/inputs";
import { throwPlaced } from "../kit/violations";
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
  const trail = [{ label: "Runs", to: "/runs" }];
  if (like)
    return (
      <Page
        title="Run again"
        subtitle={`With that run’s own settings and cost limit${earlier?.origin?.agentId ? ", and the agent and cases as they are now" : ""}.`}
        trail={[...trail, { label: readable(earlier?.name ?? "Run"), to: runPath(like) }]}
      >
        <Repeat key={like} runId={like} />
      </Page>
    );
  return (
    <Page title="Start a run" subtitle={kind?.about} trail={trail}>
      <div className="row">
        <SegmentFilter name="kind" label="Kind of run" options={KINDS} />
      </div>
      {kind?.value === "benchmark" ? (
        <StartBenchmark />
      ) : kind?.value === "matrix" ? (
        <StartMatrix />
      ) : (
        <Fresh kind={kind?.value ?? ""} />
      )}
    </Page>
  );
}

function Fresh({ kind }: { kind: RunKind }) {
  const url = useUrlState();
  const [configId, caseId] = [url.get("config"), url.get("case")];
  const agents = useAgentsQuery();
  const config = useQuery(ConfigService.method.getConfig, configId ? { configId } : skipToken);
  if (configId && !config.data) return <Loaded query={config}>{() => null}</Loaded>;
  function form(all: AgentEntry[]) {
    if (!all.length)
      return (
        <Card>
          <Empty title="First, an agent" icon={Bot} action={<NewButton kind={agentKind} />}>
            A run needs an agent to test and a case to put it in. Each takes a minute to add.
          </Empty>
        </Card>
      );
    const wanted = url.get("agent") || config.data?.agentId;
    const named = all.find(({ id, slug }) => wanted === id || wanted === slug) ?? all.at(-1);
    const cases: JsonObject = caseId
      ? { set_id: NAMED_CASES, case_ids: [caseId] }
      : { set_id: url.get("set") };
    return (
      <RunForm
        agents={all}
        kind={kind}
        start={{ agent_id: named?.id ?? "", config_id: config.data?.id ?? "", ...cases }}
      />
    );
  }
  return (
    <Loaded query={agents} what="the agents">
      {(response) => form(response.agents)}
    </Loaded>
  );
}

function Repeat({ runId }: { runId: string }) {
  const agents = useAgentsQuery().data?.agents ?? [];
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
      <Card>
        <Empty title="Next, a case" icon={MessageSquareText} action={<NewButton kind={caseKind} />}>
          There is no active case to put the agent in. A first message and one check are enough.
        </Empty>
      </Card>
    );

  async function send() {
    const run = await change(createRun, requestOf(kind, draft)).catch((error) =>
      throwPlaced(error, atMissingModel),
    );
    await navigate(runPath(run.id));
  }
  return (
    <div className="catalogue-form stack">
      {agent && !draft.agent_version && <Unpublished entry={agent} />}
      <Form needs={createRun} submit="Start" onSubmit={send}>
        <Drafting {...{ draft, edit }} root="">
          <RunFields {...{ kind, agents, draft }} />
        </Drafting>
        {needsSet && <LeftOutOf kind={kind} draft={draft} />}
        <CostEstimate key={JSON.stringify([kind, draft])} request={() => requestOf(kind, draft)} />
      </Form>
    </div>
  );
}

/** Asks once the typing has paused, since the server reads every case to answer. */
function LeftOutOf({ kind, draft }: { kind: RunKind; draft: JsonObject }) {
  const [settled, setSettled] = useState(draft);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(draft), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [draft]);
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
