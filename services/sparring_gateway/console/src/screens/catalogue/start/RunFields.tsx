import type { JsonObject } from "@bufbuild/protobuf";
import { skipToken, useQuery } from "@/api";
import { byId, EVERY_CASE, useConfigs, useSets, versionOptions, withSizes } from "@/choices";
import { counted, readable } from "@/format";
import { type AgentEntry, CaseService, type Run, RunService } from "@/gen";
import { Card, optionsFrom, SelectField } from "@/ui";
import { isBattle, optionOf } from "../../runs/status";
import { Across, More, Repeated, Ticks } from "../kit/groups";
import { Amount, Choice, Count, Line, Tick, useField, Within } from "../kit/inputs";
import { JudgeFields, LimitFields, TargetFields, UserFields } from "../settings/RunSettings";
import { ITS_BASELINE, NAMED_CASES, NO_BASELINE, type RunKind } from "./request";

const STRATEGIES = optionsFrom({
  jailbreak: "Jailbreaks",
  "prompt-injection": "Prompt injection",
  "pii-leakage": "Leaks of personal data",
  toxicity: "Toxicity",
});
const BATTLE_MODES = optionsFrom({
  comparison: "Each talks to the same user",
  adversarial: "They talk to each other",
});
const JUDGE_HINTS: Record<RunKind, string> = {
  "": "Decides outcomes and gives scores. Give it as provider/name. Cases that have only checks need none.",
  red_team: "Rates toxicity. Give it as provider/name. The other probes need none.",
  battle: "Picks the winners. Give it as provider/name.",
};

export function AgentChoice({ agents }: { agents: AgentEntry[] }) {
  const { value: id } = useField("agent_id");
  const version = useField("agent_version");
  const newest = agents.find((it) => it.id === id)?.publishedVersion ?? 0;
  const versions = [
    { value: "", label: newest ? `Published (version ${newest})` : "Published" },
    ...versionOptions(newest).slice(1),
  ];
  return (
    <Across>
      <Choice
        at="agent_id"
        label="Agent"
        options={byId(agents, id ? undefined : "Choose an agent")}
        onPick={() => version.set(undefined)}
        required
      />
      <Choice at="agent_version" label="Version" options={versions} />
    </Across>
  );
}

function CaseChoice({ hasCases }: { hasCases: boolean }) {
  const [sets, configs] = [useSets(), useConfigs()];
  const [config, set] = [useField("config_id"), useField("set_id")];
  const caseIds = useField<string[]>("case_ids").value ?? [];
  const [caseId] = caseIds;
  const named = useQuery(CaseService.method.getCase, caseId ? { caseId } : skipToken).data?.definition?.name;
  const only =
    named && caseIds.length === 1
      ? `Only “${readable(named)}”`
      : `Only ${counted(caseIds.length, "chosen case")}`;
  const [agent, version] = [useField("agent_id"), useField("agent_version")];
  const [overrides, mask, name] = [useField("overrides"), useField("override_mask"), useField("name")];
  // An earlier run is named after its cases.
  const dropEarlierName = () => mask.value && name.set(undefined);
  function pickConfig(id: string) {
    const agentId = configs.find((it) => it.id === id)?.agentId;
    if (set.value !== NAMED_CASES) set.set(undefined);
    if (agentId && agentId !== agent.value) {
      agent.set(agentId);
      version.set(undefined);
    }
    // An earlier run's settings would hide all of the config's.
    if (id && mask.value) for (const field of [overrides, mask, name]) field.set(undefined);
  }
  const isUnlisted = !!set.value && set.value !== NAMED_CASES && !sets.some((it) => it.id === set.value);
  const options = [
    ...(config.value ? [{ value: "", label: "The config’s set" }] : []),
    // A run of an earlier release may name the set that stood for all cases.
    {
      ...EVERY_CASE,
      value: config.value ? EVERY_CASE.value : "",
      ...(isUnlisted && { value: set.value ?? "" }),
    },
    ...withSizes(sets),
    ...(caseId ? [{ value: NAMED_CASES, label: only }] : []),
  ];
  if (!hasCases && !configs.length) return null;
  return (
    <Across>
      {hasCases && <Choice at="set_id" label="Cases" options={options} onPick={dropEarlierName} />}
      {configs.length > 0 && (
        <Choice
          at="config_id"
          label="Config"
          options={byId(configs, "None: the settings below")}
          onPick={pickConfig}
        />
      )}
    </Across>
  );
}

const GATES = optionsFrom({
  significance: "It is clearly worse (significance gate)",
  threshold: "It is any worse (threshold gate)",
});
const GATE_HINTS: Record<string, string> = {
  significance: "A drop that could be chance passes.",
  threshold:
    "Any drop in the pass rate fails, as does a lower score or a slower agent. Chance alone can do that.",
};

function BaselineChoice({ kind }: { kind: RunKind }) {
  const [agentId, baseline = ITS_BASELINE] = [useField("agent_id").value, useField("baseline_run_id").value];
  const reuses = useField<boolean>("reuse").value;
  const comparison = useField<{ gate?: string }>("comparison_options");
  const gate = comparison.value?.gate ?? "significance";
  const isChosen = ![ITS_BASELINE, NO_BASELINE].includes(baseline);
  const listed = useQuery(RunService.method.listRuns, { agentId, status: "completed", pageSize: 50 }).data
    ?.runs;
  const chosen = useQuery(RunService.method.getRun, isChosen ? { runId: baseline } : skipToken).data;
  const isAlike = (run: Run) => !isBattle(run) && (kind !== "red_team" || run.testKinds.includes(kind));
  const runs = new Map(
    [...(listed ?? []), ...(chosen ? [chosen] : [])].filter(isAlike).map((it) => [it.id, it]),
  );
  if (!runs.size) return null;
  const options = [
    { value: ITS_BASELINE, label: "Its baseline, if one has been made" },
    { value: NO_BASELINE, label: "No earlier run" },
    ...[...runs.values()].map(optionOf),
  ];
  return (
    <>
      <Across>
        <Choice at="baseline_run_id" label="Compare with" options={options} />
        {baseline !== NO_BASELINE && (
          <SelectField
            name="comparison_options"
            label="The run fails if"
            options={GATES}
            hint={GATE_HINTS[gate]}
            value={gate}
            onChange={(event) => comparison.set({ gate: event.target.value })}
          />
        )}
      </Across>
      {isChosen && !reuses && gate !== "threshold" && (
        <Tick at="early_stop" label="Stop as soon as the comparison is settled" />
      )}
    </>
  );
}

const Probes = () => (
  <Card title="Probes">
    <Within at="red_team">
      <Ticks
        at="strategies"
        label="Strategies"
        hint="With none ticked, all that the agent allows."
        options={STRATEGIES}
      />
      <Across>
        <Count
          at="intensity"
          label="Intensity"
          max={100}
          placeholder="50"
          hint="0 to 100: how many probes, and how long."
        />
        <Count at="seed" label="Seed" placeholder="0" hint="Of the made-up values." />
      </Across>
    </Within>
    <Within at="overrides">
      <TargetFields />
    </Within>
  </Card>
);

const Challenger = ({ agents }: { agents: AgentEntry[] }) =>
  useField("suite_id").value ? (
    <Line
      at="name"
      label="Name"
      hint="The agent of a suite that was sent for that run."
      placeholder="The suite’s"
    />
  ) : (
    <AgentChoice agents={agents} />
  );

function Challengers({ agents }: { agents: AgentEntry[] }) {
  const isAdversarial = useField("battle.rules.mode").value === "adversarial";
  const turns = useField("battle.rules.turns");
  return (
    <Card title="Against" hint="Another agent, or another version of the same.">
      <Within at="battle">
        <Repeated at="challengers" noun="a challenger">
          <Challenger agents={agents} />
        </Repeated>
        <Across>
          <Choice
            at="rules.mode"
            label="How they meet"
            options={BATTLE_MODES}
            onPick={() => turns.set(undefined)}
          />
          {isAdversarial && <Count at="rules.turns" label="Replies in a bout" placeholder="10" />}
        </Across>
      </Within>
    </Card>
  );
}

export function RunFields(props: { kind: RunKind; agents: AgentEntry[]; draft: JsonObject }) {
  const { kind, agents, draft } = props;
  const [config, mask, isSuite] = ["config_id", "override_mask", "suite_id"].map((it) => !!draft[it]);
  const hasConfig = config && !mask;
  return (
    <>
      <Card title="What to run">
        {isSuite ? (
          <p className="muted">The agent and the cases of the suite, as it was sent for that run.</p>
        ) : (
          <>
            <AgentChoice agents={agents} />
            <CaseChoice hasCases={kind !== "red_team"} />
          </>
        )}
        {kind !== "battle" && <BaselineChoice kind={kind} />}
        {kind !== "battle" && (
          <Tick
            at="reuse"
            label="Reuse replies"
            hint="Pays only for requests that changed since the run to compare with, or else the last run."
          />
        )}
      </Card>
      {kind === "red_team" && <Probes />}
      {kind === "battle" && <Challengers agents={agents} />}
      <Within at="overrides">
        <Card
          title="Judge and simulated user"
          hint={hasConfig && "What you fill in replaces the config’s, for this run only."}
        >
          <div className="catalogue-pair">
            <div className="stack tight">
              <Within at="judge">
                <JudgeFields hint={JUDGE_HINTS[kind]} required={kind === "battle" && !hasConfig} />
              </Within>
            </div>
            <div className="stack tight">
              <UserFields />
            </div>
          </div>
        </Card>
      </Within>
      <Card>
        <More title="Name, thresholds and limits" openFor={["override_mask"]}>
          <Across>
            <Line at="name" label="Name of the run" />
            <Amount at="max_cost_usd" label="Stop at a cost of ($)" placeholder="No limit" />
          </Across>
          <Within at="overrides">
            <LimitFields inherited={hasConfig} isBattle={kind === "battle"} />
          </Within>
        </More>
      </Card>
    </>
  );
}
