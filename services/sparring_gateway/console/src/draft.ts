/** A draft is a message as JSON under the proto's own names, so a field's path is also its violation's. */

import { type DescMessage, type JsonObject, type JsonValue, type Message, toJson } from "@bufbuild/protobuf";

export type Value = JsonValue | undefined;

export const draftOf = (schema: DescMessage, message: Message) =>
  toJson(schema, message, { useProtoFieldName: true }) as JsonObject;

/** Whatever the order of a map's keys, which differs from one read to the next. */
export function isSame(one: Value, other: Value): boolean {
  if (one === other || !one || !other || typeof one !== "object" || typeof other !== "object")
    return one === other;
  const entries = Object.entries(one);
  return (
    entries.length === Object.keys(other).length &&
    entries.every(([key, value]) => isSame(value, (other as JsonObject)[key]))
  );
}

const stepsOf = (path: string) => path.match(/[^.[\]]+/g) ?? [];

export const valueAt = (draft: Value, path: string) =>
  stepsOf(path).reduce<Value>((part, step) => (part as JsonObject | undefined)?.[step], draft);

/** Undefined clears a field, and each message that this leaves empty. An item of a list stays. */
export const withValue = (draft: JsonObject, path: string, value: Value) =>
  (replaced(draft, stepsOf(path), value) ?? {}) as JsonObject;

function replaced(part: Value, [step, ...rest]: string[], value: Value): Value {
  if (step === undefined) return value;
  const inner = replaced(valueAt(part, step), rest, value);
  if (Array.isArray(part)) return part.with(Number(step), inner ?? (rest.length ? {} : ""));
  const fields = { ...(part as JsonObject | undefined) };
  if (inner === undefined) delete fields[step];
  else fields[step] = inner;
  return Object.keys(fields).length ? fields : undefined;
}

/** As an update mask: a list or a map counts as a whole. */
export function changedPaths(schema: DescMessage, before: Value, after: Value): string[] {
  return schema.fields.flatMap((field) => {
    const [old, next] = [valueAt(before, field.name), valueAt(after, field.name)];
    if (isSame(old, next)) return [];
    return field.fieldKind === "message" && typeof old === "object" && typeof next === "object"
      ? changedPaths(field.message, old, next).map((path) => `${field.name}.${path}`)
      : [field.name];
  });
}

/** Theirs, with each field that I changed. A message that we both reshaped is mine as a whole. */
export function rebased(schema: DescMessage, base: Value, mine: Value, theirs: Value): JsonObject {
  const merged = { ...(theirs as JsonObject) };
  for (const field of schema.fields) {
    const [old, my, their] = [base, mine, theirs].map((it) => valueAt(it, field.name));
    if (isSame(old, my)) continue;
    if (my === undefined) delete merged[field.name];
    else if (field.fieldKind === "message" && [old, my, their].every((it) => typeof it === "object"))
      merged[field.name] = rebased(field.message, old, my, their);
    else {
      for (const rival of field.oneof?.fields ?? []) delete merged[rival.name];
      merged[field.name] = my;
    }
  }
  return merged;
}

/** "definition.system_prompt" as "system prompt". */
export const fieldInWords = (path: string) =>
  path.replace(/^(definition|settings)\.|_(json|ids?)$/g, "").replace(/[._]/g, " ");

/** People write `.5`, `+2`, `007` and `3.`, and JSON has none of them. Any other text stays as it is. */
export const asJsonNumber = (text: string) =>
  /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i.test(text)
    ? text
        .trim()
        .replace(/^\+/, "")
        .replace(/^(-?)0*(?=\d)/, "$1")
        .replace(/^(-?)\./, (_, sign) => `${sign}0.`)
        .replace(/\.(?!\d)/, "")
    : text;
