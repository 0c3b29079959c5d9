import type { JsonObject } from "@bufbuild/protobuf";
import { Link } from "react-router";
import { byId, useScenarios } from "@/choices";
import { fieldInWords } from "@/draft";
import { listed } from "@/format";
import { Card, Notice, optionsFrom, optionsNamed } from "@/ui";
import { Across, More, Repeated } from "../kit/groups";
import { Amount, Choice, Count, Line, Prose, Source, Tick, useField, Within } from "../kit/inputs";
import { Commas } from "../kit/spelled";
import { StateFields } from "../settings/EnvironmentFields";
import { Script } from "../settings/RunSettings";
import { Attachments } from "./Attachments";
import { Checks, ExpectedCallFields, Outcomes } from "./Expectations";

export const DIFFICULTIES = optionsNamed("normal", "hard");
export const STATUSES = optionsNamed("active", "draft", "archived");
const OPENERS = optionsFrom({ user: "The user", agent: "The agent" });
const NOT_SHOWN = ["benchmark", "red_team", "agent_setup", "history", "references", "knowledge"];

function ScenarioField() {
  const { value: definition = {} } = useField<JsonObject>();
  const { value: id } = useField("scenario.scenario_id");
  const { value: ownGraph } = useField("scenario.graph_json");
  const scenarios = useScenarios();
  if (definition.benchmark || definition.red_team) return null;
  if (ownGraph) return <Source at="scenario.graph_json" label="Its own scenario graph (JSON)" rows={6} />;
  return (
    <Choice
      at="scenario.scenario_id"
      label="Scenario"
      options={byId(scenarios, "None: a plain conversation")}
      hint={
        id ? <Link to={`/scenarios/${id}`}>Open the graph</Link> : "A graph for the conversation to follow."
      }
    />
  );
}

function NotShown() {
  const { value = {} } = useField<JsonObject>();
  const held = NOT_SHOWN.filter((name) => name in value).map(fieldInWords);
  if (!held.length) return null;
  return <Notice>This form leaves out the case’s {listed(held)}. Saving keeps that as it is.</Notice>;
}

export const CaseFields = () => (
  <>
    <Within at="definition">
      <NotShown />
      <Card title="Case">
        <Line at="name" label="Name" required />
        <Prose at="description" label="Description" rows={1} />
        <Across>
          <Commas at="tags" label="Tags" />
          <Choice at="difficulty" label="Difficulty" options={DIFFICULTIES} />
          <Choice at="status" label="Status" options={STATUSES} hint="Only active cases run." />
        </Across>
      </Card>
      <Card title="The user" hint="Spell out what they say, or describe a persona for a model to play.">
        <Prose
          at="initial_message"
          label="First message"
          placeholder="e.g. My parcel is a week late. I want my money back."
        />
        <Script title="Scripted messages" hint="Sent in order after the first, with no model." />
        <More title="Attachments" openFor={["attachments"]}>
          <Attachments />
        </More>
        <More title="Persona" openFor={["persona", "user_context_json"]}>
          <Line at="persona.type" label="Type" placeholder="e.g. impatient" />
          <Prose at="persona.description" label="Who they are" />
          <Prose
            at="persona.instructions"
            label="How they behave"
            placeholder="e.g. Give the order number only when asked."
          />
          <Source
            at="user_context_json"
            label="What they know (JSON)"
            placeholder='e.g. {"order_id": "B-204"}'
            hint="The agent never sees this."
          />
        </More>
        <Across>
          <Choice at="first_turn" label="Who speaks first" options={OPENERS} />
          <Count at="max_turns" label="Most replies by the agent" min={1} placeholder="No limit" />
          <ScenarioField />
        </Across>
      </Card>
      <Card
        title="What should happen"
        hint="Give at least a check, an outcome, a tool call or an expected state."
      >
        <Checks title="Checks" hint="Decided in code, with no model." />
        <Outcomes />
        <Repeated
          at="expected_tool_calls"
          noun="a tool call"
          title="Tool calls"
          hint="Those that the agent must make, or must not."
          ordered
        >
          <ExpectedCallFields />
        </Repeated>
        <StateFields />
        <More
          title="More for the judge"
          openFor={["expected_answer", "evaluation_criteria_override", "context"]}
        >
          <Prose at="expected_answer" label="A right answer" />
          <Tick at="grade_answer" label="The case fails unless the agent gives this answer" />
          <Prose at="evaluation_criteria_override" label="Criteria" placeholder="The usual ones" />
          <Repeated at="context" noun="a passage" title="Passages that the agent had" blank="">
            <Prose at="" label="Passage" />
          </Repeated>
        </More>
      </Card>
    </Within>
    <Card>
      <More title="Weight, repetitions and identity">
        <Across>
          <Amount at="definition.weight" label="Weight" placeholder="1" />
          <Count at="definition.repetitions" label="Repetitions" min={1} placeholder="The run’s" />
          <Line at="definition.id" label="Id" hint="Pairs it across runs, also after a renaming." />
          <Line at="collection" label="Collection" hint="Keeps cases of one name apart." />
        </Across>
        <Source
          at="definition.metadata_json"
          label="Metadata (JSON)"
          hint="An endpoint gets it with each request."
        />
      </More>
    </Card>
  </>
);
