/** Filters whose value is the query parameter `name`. Read it with `useUrlState().get(name)`. */

import { Search } from "lucide-react";
import { useEffect, useRef } from "react";
import { useUrlState } from "@/url";
import type { Option } from "./Fields";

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
  /** The one whose value is "" means no filter. */
  options: Option[];
}

export function SelectFilter({ name, label, options }: ChoiceProps) {
  const url = useUrlState();
  const value = url.get(name);
  const all = options.some((it) => it.value === value) ? options : [...options, { value, label: value }];
  return (
    <select aria-label={label} value={value} onChange={(event) => url.set({ [name]: event.target.value })}>
      {all.map((option) => (
        <option key={option.value} value={option.value}>
          {option.label}
        </option>
      ))}
    </select>
  );
}

export function SegmentFilter({ name, label, options }: ChoiceProps) {
  const url = useUrlState();
  return (
    <fieldset className="segments" aria-label={label}>
      {options.map(({ value, label }) => (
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
