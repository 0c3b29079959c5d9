import { useState } from "react";
import { isSame, type Value } from "@/draft";
import { splitAt } from "@/format";
import { TextArea, TextField } from "@/ui";
import { type InputProps, useField } from "./inputs";

interface Spelling<T> {
  write(value: T): string;
  read(text: string): Value;
}

/** A value that is typed in another form. The text stays as typed for as long as it means the value. */
export function Spelled<T extends Value>(props: InputProps & { spelling: Spelling<T>; rows?: number }) {
  const { at, spelling, rows, ...rest } = props;
  const { name, value, set } = useField<T>(at);
  const [typed, setTyped] = useState("");
  const text = isSame(spelling.read(typed), value) ? typed : value === undefined ? "" : spelling.write(value);
  function onChange({ target }: { target: { value: string } }) {
    setTyped(target.value);
    set(spelling.read(target.value));
  }
  const control = { ...rest, name, value: text, onChange };
  return rows ? <TextArea {...control} rows={rows} /> : <TextField {...control} />;
}

const COMMAS: Spelling<string[]> = {
  write: (items) => items.join(", "),
  read: (text) => (splitAt(text, ",").length ? splitAt(text, ",") : undefined),
};

export const LINES: Spelling<string[]> = {
  write: (items) => [items].flat().join("\n"),
  read: (text) => (splitAt(text, "\n").length ? splitAt(text, "\n") : undefined),
};

export const JSON_STRING: Spelling<string> = {
  write: (json) => (json.startsWith('"') ? JSON.parse(json) : json),
  read: (text) => (text ? JSON.stringify(text) : undefined),
};

export const HEADER_LINES: Spelling<Record<string, string>> = {
  write: (headers) =>
    Object.entries(headers)
      .map(([name, value]) => `${name}: ${value}`)
      .join("\n"),
  read(text) {
    const pairs = splitAt(text, "\n").map((line) => line.split(":"));
    if (!pairs.length) return undefined;
    return Object.fromEntries(pairs.map(([name = "", ...rest]) => [name.trim(), rest.join(":").trim()]));
  },
};

export const Commas = (props: InputProps) => (
  <Spelled hint="Separated by commas." {...props} spelling={COMMAS} />
);

export const HeaderLines = () => (
  <Spelled
    at="headers"
    label="Headers"
    rows={2}
    spelling={HEADER_LINES}
    placeholder="Authorization: Bearer …"
    hint="One a line. A key is stored as a secret and never shown again."
  />
);
