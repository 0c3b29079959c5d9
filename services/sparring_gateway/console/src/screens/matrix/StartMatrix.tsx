import { fromJson, type JsonObject } from "@bufbuild/protobuf";
import { Bot } from "lucide-react";
import { useState } from "react";
import { useNavigate } from "react-router";
import { change, clientOf, type Violation } from "@/api";
import { counted } from "@/format";
import type { AgentEntry } from "@/gen/sparring/v1/agent_service_pb";
import { MatrixService, StartMatrixRequestSchema } from "@/gen/sparring/v1/matrix_service_pb";
import { Card, Empty, Form, Loaded } from "@/ui";
import { useUrlState } from "@/url";
import { agents as agentKind } from "../catalogue/agents/agents";
import { byId, EVERY_CASE, useAgentsQuery, useConfigs, useSets } from "../catalogue/kit/choices";
import { valueAt } from "../catalogue/kit/draft";
import { NewButton } from "../catalogue/kit/EntryList";
import { Across, Repeated, Ticks } from "../catalogue/kit/groups";
import { Amount, Choice, Count, Drafting, Line, useField, Within } from "../catalogue/kit/inputs";
import { throwPlaced } from "../catalogue/kit/violations";
import { ModelFields } from "../catalogue/settings/ModelFields";
import { MANNERS } from "../catalogue/settings/RunSettings";
import { AgentChoice } from "../catalogue/start/RunFields";
import { atMissingModel } from "../catalogue/start/request";
import { Estimate } from "../runs/CostEstimate";

const { startMatrix } = MatrixService.method;
const AXES = { agents: "agent", models: "model", languages: "language", manners: "manner" };

const sizesOf = (draft: JsonObject) =>
  Object.entries(AXES).map(([axis, noun]) => ({
    noun,
    size: (valueAt(draft, `plan.${axis}`) as unknown[] | undefined)?.length || 1,
  }));
const cellCount = (draft: JsonObject) => sizesOf(draft).reduce((count, { size }) => count * size, 1);

function cellsInWords(draft: JsonObject) {
  const varied = sizesOf(draft).filter(({ size }) => size > 1);
  if (!varied.length) return "Nothing varies yet. Give two or more agents, models, languages or manners.";
  const factors = varied.map(({ size, noun }) => counted(size, noun)).join(" × ");
  return `${counted(cellCount(draft), "cell")}: ${factors}. Each is a run, and they run one after the other.`;
}

function requestOf(draft: JsonObject) {
  const request = fromJson(StartMatrixRequestSchema, { ...draft, run_count: cellCount(draft) });
  if (request.plan && !request.plan.configId) request.plan.setId ||= EVERY_CASE.value;
  return request;
}

/** The server names some faults as it does for a single run. */
function inThePlan(violation: Violation): Violation {
  const { field, description } = atMissingModel(violation);
  const own = field
    .replace(/^overrides\.(judge|user)(_simulator)?\.model/, "plan.$1_model")
    .replace(/^overrides\.(?=repetitions)|^(?=(set|config)_id)/, "plan.")
    .replace(/_model$/, "_model.model");
  return { field: own, description };
}

function Tests() {
  const [sets, configs] = [useSets(), useConfigs()];
  const [hasConfig, set] = [!!useField("config_id").value, useField("set_id")];
  const options = [
    ...(hasConfig ? [{ value: "", label: "The config’s set" }, EVERY_CASE] : [{ ...EVERY_CASE, value: "" }]),
    ...sets.map((it) => ({ value: it.id, label: `${it.name} (${counted(it.members.length, "case")})` })),
  ];
  const inherited = hasConfig ? "Replaces the config’s." : "Give it as provider/name.";
  return (
    <Card title="The same in every cell">
      <Across>
        <Choice at="set_id" label="Cases" options={options} />
        {configs.length > 0 && (
          <Choice
            at="config_id"
            label="Config"
            options={byId(configs, "None")}
            onPick={() => set.set(undefined)}
          />
        )}
        <Count at="repetitions" label="Repetitions" min={1} placeholder={hasConfig ? "The config’s" : "1"} />
      </Across>
      <div className="catalogue-pair">
        <ModelFields at="judge_model" label="Judge model" hint={`Decides outcomes. ${inherited}`} />
        <ModelFields at="user_model" label="User model" hint={`Plays the personas. ${inherited}`} />
      </div>
    </Card>
  );
}

const Axes = ({ agents }: { agents: AgentEntry[] }) => (
  <Card title="What to vary" hint="Every combination is a cell of the grid.">
    <Repeated at="agents" noun="an agent" title="Agents" hint="Other agents, or other versions of one.">
      <AgentChoice agents={agents} />
    </Repeated>
    <Repeated
      at="models"
      noun="a model"
      title="Models"
      hint="For agents that are a model. Each takes the place of the agent’s own, with its address and key."
    >
      <ModelFields at="" label="Model" required />
    </Repeated>
    <Repeated
      at="languages"
      noun="a language"
      title="The user’s languages"
      hint="Languages and manners change only the messages that the user model writes."
      blank=""
    >
      <Line at="" label="Language" placeholder="The case’s own" />
    </Repeated>
    <Ticks at="manners" label="The user’s manners" options={MANNERS} />
  </Card>
);

function MatrixForm({ agents }: { agents: AgentEntry[] }) {
  const [url, navigate] = [useUrlState(), useNavigate()];
  const first = agents.find(({ id, slug }) => [id, slug].includes(url.get("agent"))) ?? agents.at(-1);
  const [draft, edit] = useState<JsonObject>({
    plan: { agents: [{ agent_id: first?.id ?? "" }], set_id: url.get("set"), config_id: url.get("config") },
  });
  async function send() {
    const matrix = await change(startMatrix, requestOf(draft)).catch((error) =>
      throwPlaced(error, inThePlan),
    );
    await navigate(`/matrices/${matrix.id}`);
  }
  const estimate = async () =>
    (await clientOf(MatrixService).estimateMatrix({ plan: requestOf(draft).plan })).total;
  return (
    <div className="catalogue-form stack">
      <Form needs={startMatrix} submit="Start" onSubmit={send}>
        <Drafting {...{ draft, edit }} root="">
          <Within at="plan">
            <Axes agents={agents} />
            <Tests />
          </Within>
          <Card title="Size and cost">
            <p aria-live="polite">{cellsInWords(draft)}</p>
            <Estimate key={JSON.stringify(draft.plan)} ask={estimate} />
            <Across>
              <Amount
                at="max_cost_usd"
                label="Stop at a cost of ($)"
                placeholder="No limit"
                hint="For all cells together."
              />
            </Across>
          </Card>
        </Drafting>
      </Form>
    </div>
  );
}

export const StartMatrix = () => (
  <Loaded query={useAgentsQuery()} what="the agents">
    {({ agents }) =>
      agents.length ? (
        <MatrixForm agents={agents} />
      ) : (
        <Card>
          <Empty title="First, an agent" icon={Bot} action={<NewButton kind={agentKind} />}>
            A matrix needs an agent to vary, and cases to put it in.
          </Empty>
        </Card>
      )
    }
  </Loaded>
);
