/** Fields that read and write the draft around them. `at` is a path below the nearest `Within`. */

import type { JsonObject } from "@bufbuild/protobuf";
import { type ComponentProps, createContext, type ReactNode, useContext, useId, useState } from "react";
import { asJsonNumber, type Value, valueAt, withValue } from "@/draft";
import { prettyJson } from "@/format";
import { CheckField, NumberField, type Option, SelectField, TextArea, TextField } from "@/ui";

export interface DraftScope {
  draft: JsonObject;
  edit(change: (draft: JsonObject) => JsonObject): void;
  /** The request's field that holds the draft, or "" when the draft is the request. */
  root: string;
  path: string;
}

const DraftContext = createContext<DraftScope>({ draft: {}, edit() {}, root: "", path: "" });

const joined = (...paths: string[]) => paths.filter(Boolean).join(".").replaceAll(".[", "[");

export function Drafting({ children, ...scope }: Omit<DraftScope, "path"> & { children: ReactNode }) {
  return <DraftContext value={{ ...scope, path: "" }}>{children}</DraftContext>;
}

export function Within({ at, children }: { at: string; children: ReactNode }) {
  const scope = useContext(DraftContext);
  return <DraftContext value={{ ...scope, path: joined(scope.path, at) }}>{children}</DraftContext>;
}

export function useField<T extends Value = string>(at = "") {
  const { draft, edit, root, path: above } = useContext(DraftContext);
  const path = joined(above, at);
  return {
    name: joined(root, path),
    value: valueAt(draft, path) as T | undefined,
    set: (value: Value) => edit((now) => withValue(now, path, value === "" ? undefined : value)),
  };
}

export interface InputProps {
  at: string;
  label: string;
  hint?: ReactNode;
  placeholder?: string;
  required?: boolean;
  disabled?: boolean;
}

function useControl(at: string) {
  const { name, value, set } = useField(at);
  return {
    name,
    value: value ?? "",
    onChange: (event: { target: { value: string } }) => set(event.target.value),
  };
}

export function Line({ at, suggestions, ...rest }: InputProps & { suggestions?: string[] }) {
  const id = useId();
  return (
    <>
      <TextField {...rest} {...useControl(at)} list={suggestions && id} />
      {suggestions && (
        <datalist id={id}>
          {suggestions.map((it) => (
            <option key={it} value={it} />
          ))}
        </datalist>
      )}
    </>
  );
}

export const Prose = ({ at, rows = 2, ...rest }: InputProps & { rows?: number }) => (
  <TextArea {...rest} {...useControl(at)} rows={rows} />
);

const LONGEST_ONE_LINER = 60;

/** Kept as text, so that no number is rounded. The server says what is wrong with it. */
export function Source({ at, rows = 2, ...rest }: InputProps & { rows?: number }) {
  const { name, value = "", set } = useField(at);
  const [typed, setTyped] = useState("");
  return (
    <TextArea
      {...rest}
      {...{ name, rows }}
      className="catalogue-source"
      spellCheck={false}
      value={
        value === asJsonNumber(typed) ? typed : value.length <= LONGEST_ONE_LINER ? value : prettyJson(value)
      }
      onChange={({ target }) => {
        setTyped(target.value);
        set(asJsonNumber(target.value));
      }}
    />
  );
}

export const Amount = ({ at, ...rest }: InputProps & ComponentProps<"input">) => (
  <NumberField {...rest} {...useControl(at)} />
);

const LARGEST_COUNT = 2 ** 31 - 1;

export const Count = (props: InputProps & ComponentProps<"input">) => (
  <Amount step={1} min={0} max={LARGEST_COUNT} {...props} />
);

/** What is typed is hidden. What comes back is only the name of a secret. */
export function Key({ at, hint, ...rest }: InputProps) {
  const control = useControl(at);
  const isStored = control.value.startsWith("${");
  const usualHint = isStored
    ? "The secret of this name holds it. Type a new one to replace it."
    : `Stored as a secret and never shown again. Or give \${NAME} of one.`;
  return (
    <TextField
      {...rest}
      {...control}
      type={isStored ? "text" : "password"}
      onFocus={(event) => isStored && event.target.select()}
      autoComplete="new-password"
      hint={hint ?? usualHint}
    />
  );
}

interface ChoiceProps extends InputProps {
  options: Option[];
  /** For what else changes with it. */
  onPick?(value: string): void;
}

/** An absent value shows as the first option. One that is not offered is kept. */
export function Choice({ at, options, onPick, ...rest }: ChoiceProps) {
  const { name, value: stored, set } = useField(at);
  const value = String(stored ?? options[0]?.value ?? "");
  const isLostId = /^[0-9a-f]{24}$/.test(value) && !options.some((it) => it.value === value);
  const all = isLostId ? [...options, { value, label: "The one chosen earlier" }] : options;
  function pick(choice: string) {
    set(choice);
    onPick?.(choice);
  }
  return (
    <SelectField {...rest} {...{ name, value }} options={all} onChange={({ target }) => pick(target.value)} />
  );
}

export function Tick({ at, usually = false, ...rest }: InputProps & { usually?: boolean }) {
  const { name, value, set } = useField<boolean>(at);
  return (
    <CheckField
      {...rest}
      name={name}
      checked={value ?? usually}
      onChange={({ target }) => set(target.checked === usually ? undefined : target.checked)}
    />
  );
}
