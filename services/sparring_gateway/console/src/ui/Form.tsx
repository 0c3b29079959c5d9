import type { DescMethod } from "@bufbuild/protobuf";
import { createContext, type ReactNode, type SyntheticEvent, useEffect, useRef, useState } from "react";
import { explain, inSentences, isConflict, useDenial, type Violation, violationsOf } from "@/api";
import { splitAt } from "@/format";
import { Notice } from "./Badge";
import { Button } from "./Button";
import { Conflict } from "./Conflict";

export const ViolationsContext = createContext<Violation[]>([]);

/** A field also shows what is wrong with its parts: "tools" shows "tools[0].name". */
export const isAbout = (name: string, { field }: Violation) =>
  field === name || field.startsWith(`${name}.`) || field.startsWith(`${name}[`);

/** At its own field or, where a whole group is refused, at the first field of the group. */
function placed(violation: Violation, names: string[]): Violation | undefined {
  if (names.some((name) => isAbout(name, violation))) return violation;
  const { field, description } = violation;
  const first = names.find((name) => isAbout(field, { field: name, description }));
  if (first && /[.[]/.test(field)) return { field: first, description: inSentences([violation]) };
}

/** What was typed, by the fields' names. */
export interface Values {
  text(name: string): string;
  /** Undefined when left empty. */
  number(name: string): number | undefined;
  checked(name: string): boolean;
  /** Split at commas and line ends. */
  list(name: string): string[];
  /** The ticked boxes of a group. */
  all(name: string): string[];
  data: FormData;
}

function valuesOf(form: HTMLFormElement): Values {
  const data = new FormData(form);
  const text = (name: string) => String(data.get(name) ?? "");
  return {
    data,
    text,
    number: (name) => (text(name).trim() ? Number(text(name)) : undefined),
    all: (name) => data.getAll(name).map(String),
    checked: (name) => data.has(name),
    list: (name) => splitAt(text(name), /[,\n]/),
  };
}

export interface FormProps {
  /** The call that it makes. For those who may not make it, the whole form is disabled. */
  needs: DescMethod;
  /** The words on its button. */
  submit: string;
  danger?: boolean;
  /** What it throws is shown: a violation at the field of that name, anything else above the button. */
  onSubmit(values: Values): unknown;
  onCancel?(): void;
  /** After a conflict, for a form that keeps its own copy of what it edits. Queries are read again anyway. */
  onReadAgain?(): unknown;
  children?: ReactNode;
}

export function Form({ needs, submit, danger, onSubmit, onCancel, onReadAgain, children }: FormProps) {
  const form = useRef<HTMLFormElement>(null);
  const [busy, setBusy] = useState(false);
  const [refusal, setRefusal] = useState<{ violations: Violation[]; message: string }>();
  const [hasConflict, setConflict] = useState(false);
  const denial = useDenial(needs);

  useEffect(() => {
    const first = refusal && form.current?.querySelector<HTMLElement>("[aria-invalid=true]");
    first?.closest("details")?.setAttribute("open", "");
    first?.focus();
  }, [refusal]);

  async function send(event: SyntheticEvent<HTMLFormElement>) {
    event.preventDefault();
    event.stopPropagation();
    if (busy) return;
    const element = event.currentTarget;
    setBusy(true);
    setConflict(false);
    try {
      await onSubmit(valuesOf(element));
      setRefusal(undefined);
    } catch (error) {
      setConflict(isConflict(error));
      const all = violationsOf(error);
      const names = [...element.querySelectorAll<HTMLElement>("[data-field]")].map(
        (it) => it.dataset.field ?? "",
      );
      const violations = all.flatMap((it) => placed(it, names) ?? []);
      const rest = all.filter((it) => !placed(it, names));
      setRefusal({ violations, message: violations.length ? inSentences(rest) : explain(error) });
    } finally {
      setBusy(false);
    }
  }

  return (
    <form ref={form} className="stack" onSubmit={send}>
      <fieldset className="stack" disabled={!!denial}>
        <ViolationsContext value={refusal?.violations ?? []}>{children}</ViolationsContext>
      </fieldset>
      {hasConflict && <Conflict form={form} onReadAgain={onReadAgain} />}
      {!hasConflict && refusal?.message && (
        <Notice tone="bad" role="alert">
          {refusal.message}
        </Notice>
      )}
      <div className="row end">
        {denial && <span className="muted small">{denial}</span>}
        {onCancel && <Button onClick={onCancel}>Close</Button>}
        <Button type="submit" variant={danger ? "danger" : "primary"} needs={needs} busy={busy}>
          {submit}
        </Button>
      </div>
    </form>
  );
}
