import { fromJson, type JsonObject } from "@bufbuild/protobuf";
import { useState } from "react";
import { useNavigate } from "react-router";
import { change, clientOf, type Violation } from "@/api";
import { byId, EVERY_CASE, useConfigs, useSets, withSizes } from "@/choices";
import { valueAt } from "@/draft";
import { counted } from "@/format";
import { type AgentEntry, MatrixService, StartMatrixRequestSchema } from "@/gen";
import { Card } from "@/ui";
import { DraftForm } from "../catalogue/kit/DraftForm";
import { Across, Repeated, Ticks } from "../catalogue/kit/groups";
import { Amount, Choice, Count, Line, useField, Within } from "../catalogue/kit/inputs";
import { ModelFields } from "../catalogue/settings/models";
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
    ...withSizes(sets),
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

export function StartMatrix({ agents, plan }: { agents: AgentEntry[]; plan: JsonObject }) {
  const navigate = useNavigate();
  const [draft, edit] = useState<JsonObject>({ plan });
  const send = async () => navigate(`/matrices/${(await change(startMatrix, requestOf(draft))).id}`);
  const estimate = async () =>
    (await clientOf(MatrixService).estimateMatrix({ plan: requestOf(draft).plan })).total;
  return (
    <div className="catalogue-form stack">
      <DraftForm {...{ draft, edit }} needs={startMatrix} submit="Start" onSubmit={send} place={inThePlan}>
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
      </DraftForm>
    </div>
  );
}
