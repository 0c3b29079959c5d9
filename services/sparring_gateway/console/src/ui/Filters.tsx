/** Filters whose value is the query parameter `name`. Read it with `useUrlState().get(name)`. */

import { Search, X } from "lucide-react";
import { useEffect, useRef } from "react";
import { useUrlState } from "@/url";
import { Button } from "./Button";
import { type Option, Select } from "./Fields";

const TYPING_MS = 200;

export function SearchFilter({ name, label }: { name: string; label: string }) {
  const url = useUrlState();
  const value = url.get(name);
  const input = useRef<HTMLInputElement>(null);
  const timer = useRef(0);
  useEffect(() => {
    if (input.current && input.current !== document.activeElement) input.current.value = value;
  }, [value]);
  useEffect(() => () => clearTimeout(timer.current), []);
  function typed(text: string) {
    clearTimeout(timer.current);
    timer.current = window.setTimeout(() => url.set({ [name]: text }, { replace: true }), TYPING_MS);
  }
  return (
    <span className="search">
      <Search aria-hidden />
      <input
        ref={input}
        type="search"
        aria-label={label}
        placeholder={label}
        defaultValue={value}
        onChange={(event) => typed(event.target.value)}
      />
    </span>
  );
}

interface ChoiceProps {
  name: string;
  label: string;
  options: Option[];
  /** The label of a first option, which means no filter. */
  none?: string;
}

const offered = ({ options, none }: ChoiceProps) =>
  none ? [{ value: "", label: none }, ...options] : options;

export function SelectFilter(props: ChoiceProps) {
  const url = useUrlState();
  return (
    <Select
      aria-label={props.label}
      options={offered(props)}
      value={url.get(props.name)}
      onChange={(event) => url.set({ [props.name]: event.target.value })}
    />
  );
}

export function SegmentFilter(props: ChoiceProps) {
  const { name, label } = props;
  const url = useUrlState();
  return (
    <fieldset className="segments" aria-label={label}>
      {offered(props).map(({ value, label }) => (
        <button
          key={value}
          type="button"
          aria-pressed={url.get(name) === value}
          onClick={() => url.set({ [name]: value })}
        >
          {label}
        </button>
      ))}
    </fieldset>
  );
}

/** A filter that a link has set. It shows only while it is set. */
export function FilterChip({ name, label }: { name: string; label: string }) {
  const url = useUrlState();
  if (!url.get(name)) return null;
  return (
    <Button small aria-label={`${label}. Remove this filter`} onClick={() => url.set({ [name]: "" })}>
      {label} <X aria-hidden />
    </Button>
  );
}

/** Whether the parameter has `value` among its values. */
export function TickFilter({ name, label, value }: { name: string; label: string; value: string }) {
  const url = useUrlState();
  const others = url.all(name).filter((it) => it !== value);
  return (
    <input
      type="checkbox"
      aria-label={label}
      checked={url.all(name).includes(value)}
      onChange={({ target }) => url.select({ [name]: target.checked ? [...others, value] : others })}
    />
  );
}
