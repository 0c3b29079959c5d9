import { Plus, Trash2 } from "lucide-react";
import { useState } from "react";
import { asJsonNumber } from "@/draft";
import { label as inWords, splitAt } from "@/format";
import { Button, CheckField, SelectField, TextArea, TextField } from "@/ui";
import { useExtensions } from "../catalogue/kit/extensions";
import { isMap, type Keys, parseJson, textOf, withKey } from "./graph";
import type { Setting } from "./kinds";

interface Props {
  name: string;
  setting: Omit<Setting, "keys">;
  value: unknown;
  onChange(value: unknown): void;
}

const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : textOf(value) ? [value] : []);
const metricName = (metric: unknown) =>
  textOf(isMap(metric) ? (metric.metric ?? metric.id ?? metric.name) : metric);

function shown(form: Setting["form"], value: unknown): string {
  if (form === "lines") return listOf(value).map(textOf).join("\n");
  if (form === "names" || form === "metrics") return listOf(value).map(metricName).join(", ");
  return form === "json" && isMap(value) ? JSON.stringify(value, null, 2) : textOf(value);
}

/** Text that does not fit its form is stored as it is, for the server to say what is wrong with it. */
function read(form: Setting["form"], text: string, before: unknown): unknown {
  if (!text) return undefined;
  if (form === "lines") return splitAt(text, "\n");
  if (form === "names") return splitAt(text, ",");
  if (form === "metrics")
    return splitAt(text, ",").map((name) => listOf(before).find((it) => metricName(it) === name) ?? name);
  if (form !== "json" && form !== "number") return text;
  try {
    return parseJson(asJsonNumber(text));
  } catch {
    return text;
  }
}

export function SettingField(props: Props) {
  if (props.setting.form === "checks") return <Checks {...props} />;
  return props.setting.choices ? <Choice {...props} /> : <Typed {...props} />;
}

function Typed({ name, setting: { form, label, hint }, value, onChange }: Props) {
  // What was typed stays as typed, until something else, such as Undo, changes the value.
  const [typed, setTyped] = useState<{ text: string; value: unknown }>();
  const [first] = useState(value);
  const text = typed && typed.value === value ? typed.text : shown(form, value);
  function type({ target }: { target: { value: string } }) {
    const next = read(form, target.value, [...listOf(value), ...listOf(first)]);
    setTyped({ text: target.value, value: next });
    onChange(next);
  }
  const field = { name, label, hint, value: text, onChange: type };
  if (form === "code" || form === "json")
    return <TextArea {...field} className="scenarios-code" spellCheck={false} />;
  return form === "text" || form === "lines" ? <TextArea {...field} rows={3} /> : <TextField {...field} />;
}

function Choice({ name, setting: { label, choices = [] }, value, onChange }: Props) {
  const written = textOf(value);
  const options = choices.map(([it, words]) => ({ value: textOf(it), label: words }));
  const chosen = written
    ? options.find((it) => it.value.toLowerCase() === written.toLowerCase())
    : options[0];
  return (
    <SelectField
      {...{ name, label }}
      options={options}
      value={chosen?.value ?? written}
      onChange={({ target }) => onChange(choices[target.selectedIndex]?.[0])}
    />
  );
}

const LIST_CHECKS = ["contains_any", "contains_all"];
const TEXT_CHECKS = ["contains", "not_contains", ...LIST_CHECKS, "starts_with", "equals", "regex"];
const REPLY_CHECKS = [...TEXT_CHECKS, "contains_words", "number", "similarity", "is_json", "json_schema"];
const CHECKS = [...REPLY_CHECKS, "tool_calls", "max_latency_ms", "max_cost_usd"];
const SCOPES: Setting["choices"] = [
  ["last", "The latest reply"],
  ["all", "Every reply"],
  ["any", "Any reply"],
];
const MODES: Setting["choices"] = [
  ["includes", "Includes the expected calls"],
  ["ordered", "Has them in order"],
  ["exact", "Has them and no others"],
];

function valueForm(type: string): Setting["form"] {
  if (type === "number" || type.startsWith("max_")) return "number";
  return LIST_CHECKS.includes(type) ? "lines" : /^(json|tool)_/.test(type) ? "json" : "line";
}

/** Without the keys that its new type refuses, which the form would no longer show. */
function retyped({ mode, threshold, ignore_case, ...check }: Keys, type: unknown): Keys {
  return withKey(
    withKey({ ...check, type }, "value", type === "is_json" ? undefined : check.value),
    "ignore_case",
    TEXT_CHECKS.includes(textOf(type)) ? ignore_case : undefined,
  );
}

function Checks({ name, value, onChange }: Props) {
  const checks = listOf(value);
  const installed = useExtensions("check");
  const types: Setting["choices"] = CHECKS.map((it) => [
    it,
    installed.find(({ name }) => name === it)?.title ?? inWords(it),
  ]);
  return (
    <>
      {checks.map((written, place) => {
        const check = isMap(written) ? written : {};
        const type = textOf(check.type);
        const put = (changed: Keys) => onChange(checks.with(place, changed));
        const part = (key: string, label: string, form: Setting["form"], choices?: Setting["choices"]) => (
          <SettingField
            name={`${name}[${place}].${key}`}
            setting={{ label, form, choices }}
            value={check[key]}
            onChange={(it) => put(key === "type" ? retyped(check, it) : withKey(check, key, it))}
          />
        );
        const tick = (key: string, label: string) => (
          <CheckField
            name={`${name}[${place}].${key}`}
            label={label}
            checked={check[key] === true}
            onChange={({ target }) => put(withKey(check, key, target.checked || undefined))}
          />
        );
        return (
          <fieldset key={place} className="stack tight scenarios-check" aria-label={`Check ${place + 1}`}>
            {part("type", "Check", "choice", types)}
            {type !== "is_json" && part("value", "Value", valueForm(type))}
            {REPLY_CHECKS.includes(type) && part("scope", "Of", "choice", SCOPES)}
            {type === "tool_calls" && part("mode", "Passes if it", "choice", MODES)}
            {type === "similarity" && part("threshold", "Least similarity", "number")}
            {TEXT_CHECKS.includes(type) && tick("ignore_case", "In any letter case")}
            {tick("negate", "Negated: passes when this is not so")}
            <Button small icon={Trash2} onClick={() => onChange(checks.toSpliced(place, 1))}>
              Remove this check
            </Button>
          </fieldset>
        );
      })}
      <Button small icon={Plus} onClick={() => onChange([...checks, { type: "contains" }])}>
        Add a check
      </Button>
    </>
  );
}
