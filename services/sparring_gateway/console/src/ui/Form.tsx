import {
  create,
  type DescMessage,
  type DescMethodUnary,
  fromJson,
  type MessageInitShape,
  type MessageShape,
} from "@bufbuild/protobuf";
import { createContext, type ReactNode, type SyntheticEvent, useEffect, useRef, useState } from "react";
import { useNavigate } from "react-router";
import { change, explain, inSentences, isConflict, useDenial, type Violation, violationsOf } from "@/api";
import { draftOf, valueAt, withValue } from "@/draft";
import { splitAt } from "@/format";
import { Notice } from "./Badge";
import { Button } from "./Button";
import { Conflict } from "./Conflict";
import { toast } from "./Toasts";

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
  /** Split at commas and line ends. */
  list(name: string): string[];
  /** The ticked boxes of a group. */
  all(name: string): string[];
  files(name: string): File[];
  /** Makes a call with `given`. What that leaves unset is taken from the field of the same path. */
  send<I extends DescMessage, O extends DescMessage>(
    method: DescMethodUnary<I, O>,
    given?: MessageInitShape<I>,
  ): Promise<MessageShape<O>>;
}

/** Undefined when left empty. */
function jsonOf(control: HTMLInputElement) {
  if (control.type === "checkbox") return control.checked;
  if (control.value.trim()) return control.type === "number" ? control.valueAsNumber : control.value;
}

function valuesOf(form: HTMLFormElement): Values {
  const data = new FormData(form);
  const text = (name: string) => String(data.get(name) ?? "");
  return {
    text,
    number: (name) => (text(name).trim() ? Number(text(name)) : undefined),
    all: (name) => data.getAll(name).map(String),
    files: (name) => data.getAll(name) as File[],
    list: (name) => splitAt(text(name), /[,\n]/),
    async send(method, given) {
      let draft = draftOf(method.input, create(method.input, given));
      for (const control of form.querySelectorAll<HTMLInputElement>("[name]")) {
        const value = valueAt(draft, control.name) ?? jsonOf(control);
        if (value !== undefined) draft = withValue(draft, control.name, value);
      }
      return change(method, fromJson(method.input, draft) as MessageInitShape<typeof method.input>);
    },
  };
}

export interface FormProps<I extends DescMessage, O extends DescMessage, Result> {
  /** The call that it makes. For those who may not make it, the whole form is disabled. */
  needs: DescMethodUnary<I, O>;
  /** The parts of the request that no field asks for. */
  given?: NoInfer<MessageInitShape<I>>;
  /** The words on its button. */
  submit: string;
  danger?: boolean;
  /** In place of sending the fields. What it throws is shown at the field that it names, or above the button. */
  onSubmit?(values: Values): Result | Promise<Result>;
  /** The words of a toast. */
  done?(result: Result): ReactNode;
  /** The path of the page to go on to. */
  leadsTo?(result: Result): string;
  onSent?(result: Result): unknown;
  onCancel?(): void;
  /** After a conflict, for a form that keeps its own copy of what it edits. Queries are read again anyway. */
  onReadAgain?(): unknown;
  children?: ReactNode;
}

export function Form<I extends DescMessage, O extends DescMessage, Result = MessageShape<O>>(
  props: FormProps<I, O, Result>,
) {
  const { needs, given, submit, danger, onSubmit, done, leadsTo, onSent, onCancel, onReadAgain, children } =
    props;
  const navigate = useNavigate();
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
      const values = valuesOf(element);
      const result = (await (onSubmit ? onSubmit(values) : values.send(needs, given))) as Result;
      if (done) toast(done(result));
      if (leadsTo) await navigate(leadsTo(result));
      await onSent?.(result);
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
