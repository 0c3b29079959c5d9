import { Play } from "lucide-react";
import { useState } from "react";
import { Link } from "react-router";
import { change, invalid } from "@/api";
import { byId, useAgentsQuery, useConfigs, versionOptions } from "@/choices";
import { counted } from "@/format";
import { type AgentEntry, RunService, ScenarioService } from "@/gen";
import { FormDialog, Loaded, Notice, SelectField, TextField, type Values } from "@/ui";
import { runPath } from "@/url";
import type { Draft } from "./draft";
import { CASE_VARIABLES, kindOf, textOf } from "./graph";
import { type Check, check } from "./mistakes";

const { createRun } = RunService.method;
const [JUDGE, USER] = ["config.judge", "config.user_simulator"];
const MODEL_HINT = "A model of the catalogue, or a provider’s as provider/name.";

interface Props {
  scenarioId: string;
  draft: Draft;
  check: Check;
}

export function RunScenario(props: Props) {
  const { scenarioId, draft } = props;
  async function run(values: Values) {
    const [agentId, configId] = [values.text("agent_id"), values.text("config_id")];
    if (!agentId) throw invalid("agent_id", "choose an agent");
    const { mistakes, needs } = await check(draft.work.graph);
    if (mistakes.length)
      throw new Error(`the graph has ${counted(mistakes.length, "mistake")} to mend first`);
    const has = (name: string) => configId || values.text(name).trim();
    if (!has(JUDGE) && (needs.includes("judge") || (needs.includes("model") && !has(USER))))
      throw invalid(JUDGE, "this graph needs a judge; name its model");
    if (!has(USER) && needs.includes("user_simulator"))
      throw invalid(USER, "a task is in the persona’s own words; name a model to play it");
    if (draft.isUnsaved) await draft.save();
    const userContextJson = textOf(draft.work.graph[CASE_VARIABLES]);
    const { setId } = await change(ScenarioService.method.prepareScenario, { scenarioId, userContextJson });
    const played = (name: string) =>
      values.text(name).trim() ? { model: { model: values.text(name).trim() } } : undefined;
    const overrides = { judge: played(JUDGE), userSimulator: played(USER) };
    const agentVersion = values.number("agent_version");
    const request = { name: draft.work.name, agentId, agentVersion, setId, configId, overrides };
    return change(createRun, request);
  }
  return (
    <FormDialog
      label="Run"
      title="Run this scenario"
      submit={draft.isUnsaved ? "Save and run" : "Start the run"}
      button={{ icon: Play, variant: "primary" }}
      needs={createRun}
      onSubmit={run}
      leadsTo={({ id }) => runPath(id)}
    >
      <RunFields {...props} />
    </FormDialog>
  );
}

function AgentFields({ agents }: { agents: AgentEntry[] }) {
  const [id, setId] = useState(agents[0]?.id);
  const newest = agents.find((it) => it.id === id)?.publishedVersion ?? 0;
  return (
    <div className="columns">
      <SelectField
        name="agent_id"
        label="Agent"
        options={byId(agents)}
        onChange={({ target }) => setId(target.value)}
      />
      <SelectField key={id} name="agent_version" label="Version" options={versionOptions(newest)} />
    </div>
  );
}

function RunFields({ draft, check }: Props) {
  const agents = useAgentsQuery();
  const configs = useConfigs();
  const needs = check.data?.needs ?? [];
  const hasPersona = draft.work.graph.nodes.some((node) => kindOf(node) === "persona");
  return (
    <>
      <Loaded query={agents} what="the agents">
        {(agents) =>
          agents.length ? (
            <AgentFields agents={agents} />
          ) : (
            <Notice title="No agents yet">
              <Link to="/agents">Add an agent</Link>, then come back. Your work is kept meanwhile.
            </Notice>
          )
        }
      </Loaded>
      {(needs.includes("judge") || needs.includes("model")) && (
        <TextField name={JUDGE} label="The judge’s model" hint={MODEL_HINT} />
      )}
      {(hasPersona || needs.includes("user_simulator")) && (
        <TextField name={USER} label="The persona’s model" hint={MODEL_HINT} />
      )}
      {configs.length > 0 && (
        <SelectField
          name="config_id"
          label="Settings"
          hint="A config gives its judge, simulated user and limits."
          options={byId(configs, "The defaults")}
        />
      )}
      <p className="muted small">A case and a set for this scenario are kept in the catalogue.</p>
    </>
  );
}
