/** A field's `name` is its path in the request, as the proto writes it, so that violations find it. */

import { type ComponentProps, type KeyboardEvent, type ReactNode, useContext, useId } from "react";
import { causeInWords, faultInWords } from "@/api";
import { label } from "@/format";
import { isAbout, ViolationsContext } from "./Form";

export interface Option {
  value: string;
  label: string;
}

/** From each value's label, in the order written. Whole numbers as values would lose that order. */
export const optionsFrom = (labels: Record<string, string>): Option[] =>
  Object.entries(labels).map(([value, label]) => ({ value, label }));

/** Each labelled with its value in words. */
export const optionsNamed = (...values: string[]) => values.map((value) => ({ value, label: label(value) }));

/** A `value` that is not among the options is added to them, and so is not lost. */
export function Select({ options, ...select }: ComponentProps<"select"> & { options: Option[] }) {
  const value = String(select.value ?? "");
  const isListed = !value || options.some((it) => it.value === value);
  return (
    <select {...select}>
      {(isListed ? options : [...options, { value, label: value }]).map((option) => (
        <option key={option.value} value={option.value}>
          {option.label}
        </option>
      ))}
    </select>
  );
}

interface Labelled {
  name: string;
  label: string;
  hint?: ReactNode;
}

interface ControlProps {
  id: string;
  name: string;
  "aria-invalid": boolean;
  "aria-describedby": string;
}

function Field({ name, label, hint, children }: Labelled & { children(props: ControlProps): ReactNode }) {
  const id = useId();
  const faults = useContext(ViolationsContext).filter((it) => isAbout(name, it));
  return (
    <div className="field" data-field={name}>
      <label htmlFor={id}>{label}</label>
      {children({ id, name, "aria-invalid": faults.length > 0, "aria-describedby": `${id}-about` })}
      <div id={`${id}-about`} className="field-about">
        {faults.map(({ field, description }, place) => (
          <div key={place} className="toned bad" role="alert">
            {field === name
              ? causeInWords(description)
              : faultInWords(field.slice(name.lastIndexOf(".") + 1), description)}
          </div>
        ))}
        {hint && <div className="muted">{hint}</div>}
      </div>
    </div>
  );
}

export function TextField({ name, label, hint, ...input }: Labelled & ComponentProps<"input">) {
  return (
    <Field {...{ name, label, hint }}>{(props) => <input autoComplete="off" {...input} {...props} />}</Field>
  );
}

export const NumberField = (props: Labelled & ComponentProps<"input">) => (
  <TextField type="number" step="any" {...props} />
);

/** A whole number, from 1. */
export const CountField = (props: Labelled & ComponentProps<"input">) => (
  <NumberField min={1} step={1} {...props} />
);

export const CheckField = (props: Labelled & ComponentProps<"input">) => (
  <TextField type="checkbox" {...props} />
);

export function TextArea({ name, label, hint, ...area }: Labelled & ComponentProps<"textarea">) {
  return <Field {...{ name, label, hint }}>{(props) => <textarea rows={4} {...area} {...props} />}</Field>;
}

/** For a `TextArea`'s `onKeyDown`. Shift and Enter still starts a new line. */
export function submitOnEnter(event: KeyboardEvent<HTMLTextAreaElement>) {
  if (event.key !== "Enter" || event.shiftKey || event.nativeEvent.isComposing) return;
  event.preventDefault();
  event.currentTarget.form?.requestSubmit();
}

export function SelectField({ name, label, hint, ...select }: Labelled & ComponentProps<typeof Select>) {
  return <Field {...{ name, label, hint }}>{(props) => <Select {...select} {...props} />}</Field>;
}

interface CheckGroupProps extends Labelled {
  options: (Option & { note?: ReactNode })[];
  chosen: string[];
}

/** Read it with `values.all(name)`. */
export function CheckGroup({ options, chosen, ...field }: CheckGroupProps) {
  return (
    <Field {...field}>
      {({ name, ...group }) => (
        <fieldset {...group} aria-label={field.label} className="check-group">
          {options.map(({ value, label, note }) => (
            <label key={value}>
              <input type="checkbox" name={name} value={value} defaultChecked={chosen.includes(value)} />
              <span>
                {label} {note}
              </span>
            </label>
          ))}
        </fieldset>
      )}
    </Field>
  );
}
