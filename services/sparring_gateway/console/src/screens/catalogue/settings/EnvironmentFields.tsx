/** What the agent's tools act on: a config's environment, and what a case says of its state. */

import type { JsonObject } from "@bufbuild/protobuf";
import { Card, SelectField } from "@/ui";
import { JsonOptions, menuOf, optionsOf, useExtensions } from "../kit/extensions";
import { Across, More, Repeated } from "../kit/groups";
import { Count, Line, Source, Tick, useField, Within } from "../kit/inputs";
import { Commas } from "../kit/spelled";

/** Within a `RunConfig`. */
export function EnvironmentCard() {
  const kinds = useExtensions("environment");
  const { name, value = {}, set } = useField<JsonObject>("environment");
  const { options_json: _, ...shared } = value;
  const type = String(value.type ?? "");
  const chosen = kinds.find((it) => it.name === type);
  return (
    <Card title="Environment" hint="What the agent’s tools act on. Each conversation has its own.">
      <SelectField
        name={`${name}.type`}
        label="Kind of environment"
        options={[{ value: "", label: "None" }, ...menuOf(kinds)]}
        value={type}
        onChange={({ target }) => set(target.value ? { ...shared, type: target.value } : undefined)}
      />
      {type && (
        <Within at="environment">
          <JsonOptions key={type} options={optionsOf(chosen)} />
          <More title="State and clock" openFor={["initial_state_json", "ignore", "now", "seed"]}>
            <Source at="initial_state_json" label="Initial state (JSON)" hint="For cases that have none." />
            <Commas
              at="ignore"
              label="Paths to ignore"
              hint="Separated by commas. They are never compared."
            />
            <Across>
              <Line at="now" label="Its clock shows" placeholder="2025-01-01T00:00:00Z" />
              <Count at="seed" label="Seed" placeholder="0" />
            </Across>
          </More>
        </Within>
      )}
    </Card>
  );
}

/** Within a `Case`. */
export const StateFields = () => (
  <More
    title="State and faults"
    openFor={["initial_state_json", "expected_state_json", "faults", "user_calls"]}
  >
    <Source at="initial_state_json" label="Initial state (JSON)" hint="What the environment starts from." />
    <Source
      at="expected_state_json"
      label="Expected state (JSON)"
      hint="The values that must have changed. Any other change fails the case."
    />
    <Repeated at="faults" noun="a fault" title="Faults" hint="Tools that fail or are slow.">
      <Across>
        <Line at="tool" label="Tool with the fault" required />
        <Count at="call" label="On call" min={1} placeholder="Every one" />
        <Line at="error" label="Error" placeholder="e.g. HTTP 503" />
        <Count at="delay_ms" label="Delay (ms)" min={0} placeholder="0" />
      </Across>
      <Tick at="takes_effect" label="The tool does its work before the error" />
    </Repeated>
    <Repeated
      at="user_calls"
      noun="a call by the user"
      title="The user’s calls"
      hint="Of the tools that the environment gives to the user."
      blank={{ message_number: 1 }}
    >
      <Across>
        <Line at="tool" label="The user’s tool" required />
        <Count at="message_number" label="Before message" min={1} placeholder="1" />
      </Across>
      <Source at="arguments_json" label="Its arguments (JSON)" />
    </Repeated>
  </More>
);
