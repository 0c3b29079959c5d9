import type { JsonObject } from "@bufbuild/protobuf";
import { Bot, MessageSquareText } from "lucide-react";
import { useState } from "react";
import { useNavigate } from "react-router";
import { change, newRequestId, skipToken, useQuery } from "@/api";
import { type AgentEntry, AgentService } from "@/gen/sparring/v1/agent_service_pb";
import { CaseService } from "@/gen/sparring/v1/case_service_pb";
import { RunService } from "@/gen/sparring/v1/run_service_pb";
import { Card, Empty, Form, Loaded, Page, SegmentFilter } from "@/ui";
import { runPath, useUrlState } from "@/url";
import { CostEstimate } from "../../runs/CostEstimate";
import { agents as agentKind } from "../agents/agents";
import { Unpublished } from "../agents/Versions";
import { cases as caseKind } from "../cases/cases";
import { LARGEST_PAGE, useSets } from "../kit/choices";
import { NewButton } from "../kit/EntryList";
import { Drafting } from "../kit/inputs";
import { throwPlaced } from "../kit/violations";
import { ACTIVE, everyCaseSet, isEveryCaseSet } from "./everyCase";
import { RunFields } from "./RunFields";
import { atMissingModel, draftLike, type RunKind, requestOf } from "./request";

const { createRun, getRun } = RunService.method;
const KINDS: { value: RunKind; label: string; about: string }[] = [
  { value: "", label: "Cases", about: "Puts an agent in each of your cases, and says which it passes." },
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
];

export function StartRun() {
  const url = useUrlState();
  const kind = KINDS.find((it) => it.value === url.get("kind"));
  const like = url.get("like");
  const agents = useQuery(AgentService.method.listAgents, LARGEST_PAGE);
  const earlier = useQuery(getRun, like ? { runId: like } : skipToken);
  function form(all: AgentEntry[]) {
    if (!all.length)
      return (
        <Card>
          <Empty title="First, an agent" icon={Bot} action={<NewButton kind={agentKind} />}>
            A run needs an agent to test and a case to put it in. Each takes a minute to add.
          </Empty>
        </Card>
      );
    const shared = { agents: all, kind: kind?.value ?? "" } as const;
    if (like)
      return (
        <Loaded query={earlier} what="the earlier run">
          {(run) => <RunForm key={like} {...shared} start={draftLike(run)} />}
        </Loaded>
      );
    const named = all.find(({ id, slug }) => [id, slug].includes(url.get("agent"))) ?? all.at(-1);
    const start = { agent_id: named?.id ?? "", set_id: url.get("set"), config_id: url.get("config") };
    return <RunForm {...shared} start={start} />;
  }
  return (
    <Page title="Start a run" subtitle={kind?.about} trail={[{ label: "Runs", to: "/runs" }]}>
      <div className="row">
        <SegmentFilter name="kind" label="Kind of run" options={KINDS} />
      </div>
      <Loaded query={agents} what="the agents">
        {(response) => form(response.agents)}
      </Loaded>
    </Page>
  );
}

function RunForm({ agents, kind, start }: { agents: AgentEntry[]; kind: RunKind; start: JsonObject }) {
  const [draft, edit] = useState<JsonObject>({ battle: { challengers: [{}] }, ...start });
  const [requestId, setRequestId] = useState(newRequestId);
  const navigate = useNavigate();
  const active = useQuery(CaseService.method.listCases, { filter: ACTIVE, pageSize: 1 }).data;
  const everyCaseId = useSets().find(isEveryCaseSet)?.id;
  const agent = agents.find(({ id }) => id === draft.agent_id);
  if (kind !== "red_team" && active && !active.cases.length)
    return (
      <Card>
        <Empty title="Next, a case" icon={MessageSquareText} action={<NewButton kind={caseKind} />}>
          There is no active case to put the agent in. A first message and one check are enough.
        </Empty>
      </Card>
    );

  async function finalRequest() {
    const request = { ...requestOf(kind, draft), requestId };
    const isEveryCase = request.setId ? request.setId === everyCaseId : !request.configId;
    if (kind !== "red_team" && isEveryCase) request.setId = await everyCaseSet();
    return request;
  }
  async function send() {
    const run = await change(createRun, await finalRequest()).catch((error) =>
      throwPlaced(error, atMissingModel),
    );
    setRequestId(newRequestId());
    await navigate(runPath(run.id));
  }
  return (
    <div className="catalogue-form stack">
      {agent && !draft.agent_version && <Unpublished entry={agent} />}
      <Form needs={createRun} submit="Start" onSubmit={send}>
        <Drafting {...{ draft, edit }} root="">
          <RunFields kind={kind} agents={agents} />
        </Drafting>
        <CostEstimate key={JSON.stringify([kind, draft])} request={finalRequest} />
      </Form>
    </div>
  );
}
