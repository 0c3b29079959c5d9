import { Play } from "lucide-react";
import { Link, useNavigate } from "react-router";
import { change, invalid } from "@/api";
import { counted } from "@/format";
import { RunService } from "@/gen/sparring/v1/run_service_pb";
import { FormDialog, Loaded, Notice, SelectField, TextField, type Values } from "@/ui";
import { runPath } from "@/url";
import { byId, useAgentsQuery, useConfigs } from "../catalogue/kit/choices";
import type { Draft } from "./draft";
import { kindOf } from "./graph";
import { type Check, check } from "./mistakes";
import { prepareTrial } from "./trial";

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
  const navigate = useNavigate();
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
    const setId = await prepareTrial(scenarioId, draft.work);
    const played = (name: string) =>
      values.text(name).trim() ? { model: { model: values.text(name).trim() } } : undefined;
    const overrides = { judge: played(JUDGE), userSimulator: played(USER) };
    const { id } = await change(createRun, { name: draft.work.name, agentId, setId, configId, overrides });
    void navigate(runPath(id));
  }
  return (
    <FormDialog
      label="Run"
      title="Run this scenario"
      submit={draft.isUnsaved ? "Save and run" : "Start the run"}
      button={{ icon: Play, variant: "primary" }}
      needs={createRun}
      onSubmit={run}
    >
      <RunFields {...props} />
    </FormDialog>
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
        {({ agents }) =>
          agents.length ? (
            <SelectField name="agent_id" label="Agent" options={byId(agents)} />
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
