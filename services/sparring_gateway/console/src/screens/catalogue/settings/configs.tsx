import { SlidersHorizontal } from "lucide-react";
import { Link } from "react-router";
import { byId, EVERY_CASE, useAgents, useSets, useStoredSets, withVersions } from "@/choices";
import { figure } from "@/format";
import { type ConfigEntry, ConfigService } from "@/gen";
import { Card } from "@/ui";
import { Checks } from "../cases/Expectations";
import { Across, More, Optional } from "../kit/groups";
import { Amount, Choice, Line, Prose, Within } from "../kit/inputs";
import { type Kind, standardMethods } from "../kit/kind";
import { StartButton } from "../start/links";
import { EnvironmentCard } from "./EnvironmentFields";
import { JudgeFields, LimitFields, TargetFields, UserFields } from "./RunSettings";

function Fields() {
  const sets = useSets();
  return (
    <>
      <Card title="Config">
        <Line at="name" label="Name" required />
        <Prose at="description" label="Description" rows={1} />
        <Across>
          <Choice
            at="set_id"
            label="Set"
            options={[...byId(sets, "Choose a set"), EVERY_CASE]}
            hint={!sets.length && <Link to="/sets/new">Make a set, to run only some cases.</Link>}
            required
          />
          <Choice
            at="agent_id"
            label="Agent"
            options={byId(withVersions(useAgents()), "Chosen for each run")}
          />
        </Across>
      </Card>
      <Within at="settings">
        <EnvironmentCard />
        <Card title="Checks" hint="They apply to every case, after its own.">
          <Checks />
        </Card>
        <Card title="Simulated user">
          <UserFields />
        </Card>
        <Card title="Judge">
          <Optional
            at="judge"
            label="Have a model judge each conversation"
            hint="Without one, checks alone decide."
          >
            <JudgeFields required />
          </Optional>
        </Card>
        <Card title="Thresholds and limits">
          <LimitFields />
          <More title="Weights by difficulty" openFor={["difficulty_weights"]}>
            <Across>
              <Amount at="difficulty_weights.normal" label="A normal case weighs" placeholder="1" />
              <Amount at="difficulty_weights.hard" label="A hard case weighs" placeholder="1" />
            </Across>
          </More>
          <TargetFields />
        </Card>
      </Within>
    </>
  );
}

function SetName({ id }: { id: string }) {
  const sets = useStoredSets();
  return id === EVERY_CASE.value ? EVERY_CASE.label : sets.find((it) => it.id === id)?.name;
}

export const configs: Kind<ConfigEntry> = {
  api: standardMethods(ConfigService, "Config"),
  noun: "config",
  title: "Configs",
  path: "/configs",
  icon: SlidersHorizontal,
  about: "A set with its simulated user, judge and thresholds, kept so that every run is made alike.",
  nameOf: (entry) => entry.name,
  columns: [
    { header: "Set", cell: (it) => <SetName id={it.setId} /> },
    { header: "Judge", optional: true, cell: (it) => it.settings?.judge?.model?.model ?? "Checks alone" },
    {
      header: "Must pass",
      numeric: true,
      cell: (it) => `${figure(it.settings?.casesPassThreshold ?? 100)}%`,
    },
  ],
  Fields,
  Actions: ({ entry }) => <StartButton config={entry.id} agent={entry.agentId} />,
};
