import { useQuery } from "@/api";
import { counted, dateTime, percent, shortId } from "@/format";
import type { AgentEntry } from "@/gen/sparring/v1/agent_service_pb";
import { RunService } from "@/gen/sparring/v1/run_service_pb";
import { Card, optionsFrom } from "@/ui";
import { versionOptions } from "../agents/Versions";
import { byId, useConfigs, useSets } from "../kit/choices";
import { Across, More, Repeated, Ticks } from "../kit/groups";
import { Amount, Choice, Count, Line, Tick, useField, Within } from "../kit/inputs";
import { JudgeFields, LimitFields, TargetFields, UserFields } from "../settings/RunSettings";
import { EVERY_CASE, isEveryCaseSet } from "./everyCase";
import type { RunKind } from "./request";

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

function AgentChoice({ agents }: { agents: AgentEntry[] }) {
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
  const kept = sets.find(isEveryCaseSet);
  const options = [
    ...(config.value ? [{ value: "", label: "The config’s set" }] : []),
    ...(config.value && !kept
      ? []
      : [{ value: kept && (config.value || set.value === kept.id) ? kept.id : "", label: EVERY_CASE }]),
    ...sets
      .filter((it) => it !== kept)
      .map((it) => ({ value: it.id, label: `${it.name} (${counted(it.members.length, "case")})` })),
  ];
  if (!hasCases && !configs.length) return null;
  return (
    <Across>
      {hasCases && <Choice at="set_id" label="Cases" options={options} />}
      {configs.length > 0 && (
        <Choice
          at="config_id"
          label="Config"
          options={byId(configs, "None: the settings below")}
          onPick={() => set.set(undefined)}
        />
      )}
    </Across>
  );
}

function BaselineChoice() {
  const [agentId, baseline] = [useField("agent_id").value, useField("baseline_run_id").value];
  const reuses = useField<boolean>("reuse").value;
  const { data } = useQuery(RunService.method.listRuns, { agentId, status: "completed", pageSize: 50 });
  const runs = data?.runs.filter((run) => !run.config?.battle) ?? [];
  if (!runs.length && !baseline) return null;
  const options = runs.map((run) => ({
    value: run.id,
    label: [
      run.name,
      `version ${run.origin?.agentVersion}`,
      `${percent(run.aggregate?.passRate)} passed`,
      dateTime(run.createdAt),
      shortId(run.id),
      run.isBaseline && "baseline",
    ]
      .filter(Boolean)
      .join(" · "),
  }));
  return (
    <>
      <Choice
        at="baseline_run_id"
        label="Compare with"
        options={[{ value: "", label: "No earlier run" }, ...options]}
        hint="The run then also fails if it is clearly worse."
      />
      {baseline && !reuses && <Tick at="early_stop" label="Stop as soon as the comparison is settled" />}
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

function Challengers({ agents }: { agents: AgentEntry[] }) {
  const isAdversarial = useField("battle.rules.mode").value === "adversarial";
  const turns = useField("battle.rules.turns");
  return (
    <Card title="Against" hint="Another agent, or another version of the same.">
      <Within at="battle">
        <Repeated at="challengers" noun="a challenger">
          <AgentChoice agents={agents} />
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

export function RunFields({ kind, agents }: { kind: RunKind; agents: AgentEntry[] }) {
  const hasConfig = !!useField("config_id").value;
  return (
    <>
      <Card title="What to run">
        <AgentChoice agents={agents} />
        <CaseChoice hasCases={kind !== "red_team"} />
        {!kind && <BaselineChoice />}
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
        <More title="Name, thresholds and limits">
          <Across>
            <Line at="name" label="Name of the run" />
            <Amount at="max_cost_usd" label="Stop at a cost of ($)" placeholder="No limit" />
          </Across>
          <Within at="overrides">
            <LimitFields inherited={hasConfig} />
          </Within>
        </More>
      </Card>
    </>
  );
}
