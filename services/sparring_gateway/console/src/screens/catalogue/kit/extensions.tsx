/** Fields for the options of a check, agent, user or metric, made from the schema that the server gives. */

import type { JsonObject } from "@bufbuild/protobuf";
import { useQuery } from "@/api";
import { asJsonNumber, type Value } from "@/draft";
import { label } from "@/format";
import { type Extension, ExtensionService } from "@/gen";
import { Across } from "./groups";
import { Amount, Choice, Drafting, Key, Line, Tick, useField } from "./inputs";
import { HEADER_LINES, LINES, Spelled } from "./spelled";

export interface Schema {
  type?: string;
  title?: string;
  description?: string;
  default?: Value;
  enum?: string[];
  anyOf?: Schema[];
  items?: Schema;
  "x-credential"?: string;
}

export interface Option extends Schema {
  key: string;
  label: string;
  required: boolean;
}

/** Those that this server can run. */
export function useExtensions(kind: string) {
  const listed = useQuery(ExtensionService.method.listExtensions, { kind }).data?.extensions ?? [];
  return listed.filter((it) => it.runsOnServer);
}

export const menuOf = (extensions: Extension[]) =>
  extensions.map(({ name, title }) => ({ value: name, label: title }));

/** pydantic makes "Response Path" of a field with no title. */
const sentenceCase = (title: string) => title.replace(/ [A-Z][a-z]+/g, (word) => word.toLowerCase());

export function optionsOf(extension?: Extension): Option[] {
  const { properties = {}, required = [] } = JSON.parse(extension?.optionsSchemaJson || "{}");
  return Object.entries<Schema>(properties).map(([key, schema]) => {
    const types = schema.anyOf?.filter((it) => it.type !== "null");
    const only = types?.length === 1 ? types[0] : undefined;
    return {
      ...only,
      ...schema,
      key,
      label: sentenceCase(schema.title ?? label(key)),
      required: required.includes(key),
    };
  });
}

const CHOICE_LABELS: Record<string, string> = {
  last: "The last reply",
  all: "Every reply",
  any: "Any reply",
  includes: "All, in any order",
  ordered: "All, in order",
  exact: "In order, and no others",
};

function parsed(text: string): Value {
  try {
    return JSON.parse(asJsonNumber(text));
  } catch {
    // The server says what is wrong with it.
    return text || undefined;
  }
}

const ANY_JSON = { write: (value: Value) => JSON.stringify(value), read: parsed };

export const isNumeric = ({ type }: Schema) => type === "number" || type === "integer";

/** A list of texts, of which a suite may also give a single one. */
const isTexts = ({ anyOf = [] }: Schema) =>
  anyOf.some((it) => it.items?.type === "string") && anyOf.some((it) => it.type === "string");

export function OptionField({ option, isBuiltIn }: { option: Option; isBuiltIn?: boolean }) {
  const { key: at, label, required, type, default: usual } = option;
  const words = { at, label, hint: isBuiltIn && option.enum ? undefined : option.description };
  const placeholder = usual === undefined || usual === null ? undefined : String(usual);
  if (option.enum) {
    // An absent value shows as the first choice.
    const values = [placeholder ?? "", ...option.enum.filter((it) => it !== usual)];
    const options = values.map((value) => ({ value, label: (isBuiltIn && CHOICE_LABELS[value]) || value }));
    return <Choice {...words} {...{ options, required }} />;
  }
  if (type === "boolean") return <Tick {...words} usually={usual === true} />;
  if (option["x-credential"] === "key") return <Key {...words} required={required} />;
  if (option["x-credential"] === "headers") return <Spelled {...words} rows={2} spelling={HEADER_LINES} />;
  if (isNumeric(option)) return <Amount {...words} {...{ required, placeholder }} />;
  if (type === "string") return <Line {...words} {...{ required, placeholder }} />;
  if (isTexts(option)) return <Spelled {...words} rows={2} spelling={LINES} placeholder="One on each line" />;
  return <Spelled {...words} label={`${label} (JSON)`} rows={2} spelling={ANY_JSON} required={required} />;
}

/** Edits the JSON object in the field `at`. The server blames an option as if it stood in the form's message. */
export function JsonOptions({ at = "options_json", options }: { at?: string; options: Option[] }) {
  const root = useField().name;
  const { value, set } = useField(at);
  const draft: JsonObject = JSON.parse(value || "{}");
  function edit(change: (draft: JsonObject) => JsonObject) {
    const next = change(draft);
    set(Object.keys(next).length ? JSON.stringify(next) : undefined);
  }
  if (!options.length) return null;
  return (
    <Drafting {...{ draft, edit, root }}>
      <Across>
        {options.map((option) => (
          <OptionField key={option.key} option={option} />
        ))}
      </Across>
    </Drafting>
  );
}

/** The options of the package's extension that the field `nameAt` names. */
export function InstalledOptions({ kind, nameAt, at }: { kind: string; nameAt: string; at?: string }) {
  const name = useField(nameAt).value;
  const chosen = useExtensions(kind).find((it) => it.name === name && (it.package || kind === "agent"));
  return <JsonOptions key={name} at={at} options={optionsOf(chosen)} />;
}
