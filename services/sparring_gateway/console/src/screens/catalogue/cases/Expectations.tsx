import type { JsonObject } from "@bufbuild/protobuf";
import { useState } from "react";
import { useTools } from "@/choices";
import { asJsonNumber } from "@/draft";
import {
  isNumeric,
  JsonOptions,
  menuOf,
  type Option,
  OptionField,
  optionsOf,
  useExtensions,
} from "../kit/extensions";
import { Across, Repeated } from "../kit/groups";
import { Choice, Count, Line, Prose, Source, Tick, useField } from "../kit/inputs";
import { JSON_STRING, Spelled } from "../kit/spelled";

/** The built-in checks have these as fields of the message. Every other option is in `options_json`. */
const BUILT_IN_FIELDS = ["mode", "ignore_case", "threshold"];

const JSON_LINES: typeof JSON_STRING = {
  write: (json) => (json.startsWith("[") ? JSON.parse(json).join("\n") : json),
  read: (text) => (text.trim() ? JSON.stringify(text.split("\n").filter((it) => it.trim())) : undefined),
};

const JSON_NUMBER: typeof JSON_STRING = {
  write: (json) => json,
  // Other text is sent as text, so that the server asks for a number.
  read: (text) =>
    text.trim() ? (Number.isFinite(Number(text)) ? asJsonNumber(text) : JSON.stringify(text)) : undefined,
};

const ArgumentRules = () => (
  <Source
    at="params_match_json"
    label="Argument rules (JSON)"
    rows={1}
    placeholder={'e.g. {"amount": {"max": 50}}'}
  />
);

function ValueField({ option }: { option: Option }) {
  const { label, required } = option;
  if (isNumeric(option)) return <Spelled at="value_json" {...{ label, required }} spelling={JSON_NUMBER} />;
  if (option.type === "string")
    return <Spelled at="value_json" label={label} rows={1} spelling={JSON_STRING} />;
  if (option.type === "array" && option.items?.type === "string")
    return <Spelled at="value_json" label={label} hint="One on each line." rows={2} spelling={JSON_LINES} />;
  return <Source at="value_json" label={label} />;
}

export const Checks = (words: { title?: string; hint?: string }) => (
  <Repeated at="checks" noun="a check" blank={{ type: "contains" }} {...words}>
    <CheckFields />
  </Repeated>
);

function CheckFields() {
  const { value: check = {}, set } = useField<JsonObject>();
  const type = String(check.type ?? "");
  const installed = useExtensions("check");
  const named = (wanted: string) => installed.find((it) => it.name === wanted);
  const [chosen, options] = [named(type), optionsOf(named(type))];
  const isBuiltIn = !chosen?.package;
  const isField = ({ key }: Option) => key === "scope" || (isBuiltIn && BUILT_IN_FIELDS.includes(key));
  const value = options.find((it) => it.key === "value");
  const fields = (areTicks: boolean) =>
    options
      .filter((it) => isField(it) && (it.type === "boolean") === areTicks)
      .map((it) => <OptionField key={it.key} option={it} isBuiltIn={isBuiltIn || it.key === "scope"} />);
  const shape = (of: string) => JSON.stringify(optionsOf(named(of)).map((it) => [it.key, it.type]));
  const retype = (next: string) => shape(next) === shape(type) || set({ type: next });
  return (
    <>
      <Across>
        <Choice at="type" label="Passes when" options={menuOf(installed)} onPick={retype} />
        {value && <ValueField option={value} />}
      </Across>
      <JsonOptions key={type} options={options.filter((it) => it !== value && !isField(it))} />
      <Across>
        {fields(false)}
        <Count
          at="turn"
          label="In round"
          min={-1000}
          placeholder="No particular one"
          hint="From 1, or from -1 for the last."
        />
      </Across>
      <Across>
        {fields(true)}
        <Tick at="negate" label="Negated: passes when this is not so" />
      </Across>
      {installed.length > 0 && !chosen && <Source at="value_json" label="Value (JSON)" />}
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
      <Source at="expected_json" rows={1} label="Expected state (JSON)" placeholder="e.g. true" required />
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
        <ArgumentRules />
      </Across>
      <Tick at="forbidden" label="Forbidden: this call fails the case" />
      <Repeated at="mock_responses" noun="a mock result" ordered>
        <Across>
          <Source at="expected_params_json" label="For arguments (JSON)" rows={1} placeholder="Any" />
          <ArgumentRules />
          <Source at="response_json" label="Result (JSON)" rows={1} />
        </Across>
      </Repeated>
    </>
  );
}
