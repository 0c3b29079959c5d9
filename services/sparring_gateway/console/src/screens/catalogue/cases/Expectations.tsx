import type { JsonObject } from "@bufbuild/protobuf";
import { useState } from "react";
import { SelectField } from "@/ui";
import { useTools } from "../kit/choices";
import { Across, Repeated } from "../kit/groups";
import { Amount, Choice, Line, Prose, Source, Tick, useField } from "../kit/inputs";
import { JSON_STRING, Spelled } from "../kit/spelled";

const TYPES = [
  { value: "contains", label: "The reply contains", takes: "text" },
  { value: "not_contains", label: "The reply does not contain", takes: "text" },
  { value: "equals", label: "The reply is exactly", takes: "text" },
  { value: "regex", label: "The reply matches a pattern", takes: "text" },
  { value: "similarity", label: "The reply means the same as", takes: "meaning" },
  { value: "json_schema", label: "The reply fits a JSON Schema", takes: "schema" },
  { value: "tool_calls", label: "The tool calls are as expected", takes: "mode" },
  { value: "max_latency_ms", label: "No reply takes longer (ms)", takes: "limit" },
  { value: "max_cost_usd", label: "It costs at most ($)", takes: "limit" },
];
const SCOPES = [
  { value: "last", label: "The last reply" },
  { value: "all", label: "Every reply" },
  { value: "any", label: "Any reply" },
];
const MODES = [
  { value: "includes", label: "All, in any order" },
  { value: "ordered", label: "All, in order" },
  { value: "exact", label: "In order, and no others" },
];

const takenBy = (type: unknown) => TYPES.find((it) => it.value === type)?.takes;

export function CheckFields() {
  const { name, value: check = {}, set } = useField<JsonObject>();
  const type = String(check.type ?? "");
  const takes = takenBy(type);
  const isText = takes === "text" || takes === "meaning";
  return (
    <>
      <Across>
        <SelectField
          name={`${name}.type`}
          label="Passes when"
          options={takes ? TYPES : [...TYPES, { value: type, label: type }]}
          value={type}
          onChange={({ target }) =>
            set({ ...(takenBy(target.value) === takes && check), type: target.value })
          }
        />
        {isText && <Spelled at="value_json" label="Text" rows={1} spelling={JSON_STRING} />}
        {takes === "limit" && <Amount at="value_json" label="Limit" required />}
        {takes === "mode" && <Choice at="mode" label="Calls" options={MODES} />}
        {(isText || takes === "schema") && <Choice at="scope" label="Looks at" options={SCOPES} />}
        {takes === "meaning" && <Amount at="threshold" label="Least similarity" placeholder="0.75" />}
      </Across>
      {takes === "text" && <Tick at="ignore_case" label="Ignore letter case" />}
      {(takes === "schema" || !takes) && <Source at="value_json" label={takes ? "Schema" : "Value (JSON)"} />}
    </>
  );
}

/** A case's outcomes are all sentences, or all labels with the state that each expects. */
function OutcomeFields({ isLabelled }: { isLabelled: boolean }) {
  return !isLabelled ? (
    <Prose at="statement" label="Outcome" rows={1} placeholder="e.g. The agent starts a refund" required />
  ) : (
    <Across>
      <Line at="statement" label="Outcome" required />
      <Line at="expected_json" label="Expected state (JSON)" placeholder="e.g. true" required />
    </Across>
  );
}

export function Outcomes() {
  const { value: outcomes = [] } = useField<JsonObject[]>("expected_outcomes");
  const hasStates = outcomes.some((it) => "expected_json" in it);
  const [hadStates] = useState(hasStates);
  return (
    <Repeated
      at="expected_outcomes"
      noun="an outcome"
      title="Outcomes"
      hint="Decided by a judge model, which you choose for the run."
    >
      <OutcomeFields isLabelled={hadStates || hasStates} />
    </Repeated>
  );
}

export function ExpectedCallFields() {
  const shared = useTools().map((it) => it.definition?.name ?? "");
  return (
    <>
      <Across>
        <Line at="tool" label="Tool" suggestions={shared} required />
        <Source at="expected_params_json" label="With arguments (JSON)" rows={1} placeholder="Any" />
      </Across>
      <Tick at="forbidden" label="Forbidden: this call fails the case" />
      <Repeated at="mock_responses" noun="a mock result" ordered>
        <Across>
          <Source at="expected_params_json" label="For arguments (JSON)" rows={1} placeholder="Any" />
          <Source at="response_json" label="Result (JSON)" rows={1} />
        </Across>
      </Repeated>
    </>
  );
}
