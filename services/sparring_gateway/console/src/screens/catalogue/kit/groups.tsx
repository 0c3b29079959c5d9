/** What holds a form's fields together. */

import type { JsonObject, JsonValue } from "@bufbuild/protobuf";
import { ArrowDown, ArrowUp, type LucideIcon, Plus, X } from "lucide-react";
import { type ReactNode, useContext, useEffect, useRef, useState } from "react";
import { type Value, valueAt } from "@/draft";
import { capitalised } from "@/format";
import { Button, CheckField, type Option, SelectField, ViolationsContext } from "@/ui";
import { type InputProps, useField, Within } from "./inputs";

export const Across = ({ children }: { children: ReactNode }) => <div className="columns">{children}</div>;

const Heading = ({ title, hint }: { title: string; hint?: string }) => (
  <div>
    <h3 className="catalogue-title">{title}</h3>
    {hint && <div className="muted small">{hint}</div>}
  </div>
);

/** Folded, unless one of the fields in `openFor` is set or one inside is refused. */
export function More(props: { title: string; openFor?: string[]; children: ReactNode }) {
  const { title, openFor = [], children } = props;
  const { value } = useField<JsonObject>();
  const isSet = openFor.some((path) => valueAt(value, path) !== undefined);
  const [startsOpen] = useState(isSet);
  const details = useRef<HTMLDetailsElement>(null);
  const violations = useContext(ViolationsContext);
  const open = () => details.current?.setAttribute("open", "");
  // Something else, such as Try it, may fill in a field.
  useEffect(() => {
    if (isSet) details.current?.setAttribute("open", "");
  }, [isSet]);
  useEffect(() => {
    if (violations.length) details.current?.querySelector("[aria-invalid=true]") && open();
  });
  return (
    <details ref={details} className="catalogue-more" open={startsOpen} onInvalidCapture={open}>
      <summary>{title}</summary>
      <div className="stack">{children}</div>
    </details>
  );
}

/** A message that may be absent. What was in it comes back when it is ticked again. */
export function Optional(props: { at: string; label: string; hint?: string; children: ReactNode }) {
  const { at, children, ...words } = props;
  const { value, set } = useField<JsonObject>(at);
  const [isTicked, setTicked] = useState(value !== undefined);
  const kept = useRef<Value>(undefined);
  const isOn = isTicked || value !== undefined;
  function toggle() {
    if (isOn) kept.current = value;
    set(isOn ? undefined : kept.current);
    setTicked(!isOn);
  }
  return (
    <>
      <CheckField name={`has ${at}`} {...words} checked={isOn} onChange={toggle} />
      {isOn && <Within at={at}>{children}</Within>}
    </>
  );
}

interface Alternative extends Option {
  /** The fields that only it has. */
  owns: string[];
  fields: ReactNode;
}

/** One of several sets of fields. What was typed in another is kept aside, and not sent. */
export function OneOf({ label, alternatives }: { label: string; alternatives: Alternative[] }) {
  const { value = {}, set } = useField<JsonObject>();
  const filled = alternatives.find((it) => it.owns.some((name) => name in value));
  const [picked, setPicked] = useState(filled?.value);
  const aside = useRef<JsonObject>({});
  const current = filled ?? alternatives.find((it) => it.value === picked) ?? alternatives[0];
  function pick(choice: string) {
    const next = { ...value };
    for (const name of current?.owns ?? []) {
      if (next[name] === undefined) delete aside.current[name];
      else aside.current[name] = next[name];
      delete next[name];
    }
    for (const name of alternatives.find((it) => it.value === choice)?.owns ?? []) {
      if (aside.current[name] !== undefined) next[name] = aside.current[name];
    }
    set(next);
    setPicked(choice);
  }
  return (
    <>
      <SelectField
        name={label}
        label={label}
        options={alternatives}
        value={current?.value}
        onChange={(event) => pick(event.target.value)}
      />
      <div className="stack" key={current?.value}>
        {current?.fields}
      </div>
    </>
  );
}

interface ItemButtonsProps {
  name: string;
  items: JsonValue[];
  place: number;
  ordered?: boolean;
  set(items: Value): void;
}

export function ItemButtons({ name, items, place, ordered, set }: ItemButtonsProps) {
  const others = items.toSpliced(place, 1);
  const move = (to: number) => set(others.toSpliced(to, 0, ...items.slice(place, place + 1)));
  const button = (icon: LucideIcon, label: string, onClick: () => void, disabled = false) => (
    <Button small variant="quiet" aria-label={label} {...{ icon, onClick, disabled }} />
  );
  const canMove = ordered && items.length > 1;
  return (
    <div className="catalogue-item-buttons">
      {canMove && button(ArrowUp, `Move ${name} up`, () => move(place - 1), !place)}
      {canMove && button(ArrowDown, `Move ${name} down`, () => move(place + 1), place === others.length)}
      {button(X, `Remove ${name}`, () => set(others.length ? others : undefined))}
    </div>
  );
}

interface RepeatedProps {
  at: string;
  /** Such as "a check". */
  noun: string;
  title?: string;
  hint?: string;
  blank?: JsonValue;
  ordered?: boolean;
  /** An item's fields. */
  children: ReactNode;
}

export function Repeated({ at, noun, title, hint, blank = {}, ordered, children }: RepeatedProps) {
  const { value: items = [], set } = useField<JsonValue[]>(at);
  const list = useRef<HTMLDivElement>(null);
  const hasAdded = useRef(false);
  useEffect(() => {
    if (!hasAdded.current) return;
    hasAdded.current = false;
    const newest = list.current?.querySelector(":scope > fieldset:last-of-type");
    newest?.querySelector<HTMLElement>("input, select, textarea")?.focus();
  });
  function add() {
    hasAdded.current = true;
    set([...items, blank]);
  }
  return (
    <div className="stack tight" ref={list}>
      {title && <Heading title={title} hint={hint} />}
      {items.map((_, place) => {
        const name = `${noun.replace(/^an? /, "")} ${place + 1}`;
        return (
          <fieldset key={place} className="catalogue-item" aria-label={capitalised(name)}>
            <div className="stack tight grow">
              <Within at={`${at}[${place}]`}>{children}</Within>
            </div>
            <ItemButtons {...{ name, items, place, ordered, set }} />
          </fieldset>
        );
      })}
      <div>
        <Button small icon={Plus} onClick={add}>
          Add {noun}
        </Button>
      </div>
    </div>
  );
}

/** A list of values, each of which is ticked or not. */
export function Ticks({ at, label, hint, options }: InputProps & { hint?: string; options: Option[] }) {
  const { name, value: chosen = [], set } = useField<string[]>(at);
  function toggle(value: string) {
    const next = chosen.includes(value) ? chosen.filter((it) => it !== value) : [...chosen, value];
    set(next.length ? next : undefined);
  }
  return (
    <fieldset className="stack tight" aria-label={label}>
      <Heading title={label} hint={hint} />
      <div className="catalogue-ticks">
        {options.map(({ value, label }) => (
          <CheckField
            key={value}
            name={`${name} ${value}`}
            label={label}
            checked={chosen.includes(value)}
            onChange={() => toggle(value)}
          />
        ))}
      </div>
    </fieldset>
  );
}
