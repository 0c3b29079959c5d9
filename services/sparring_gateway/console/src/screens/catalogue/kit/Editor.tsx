import { fromJson, type JsonObject, type Message } from "@bufbuild/protobuf";
import { callUnaryMethod } from "@connectrpc/connect-query";
import { createContext, useContext, useEffect, useRef, useState } from "react";
import { useBlocker, useNavigate } from "react-router";
import { change, isConflict, isOutage, newRequestId, transport } from "@/api";
import { changedPaths, draftOf, fieldInWords, rebased } from "@/draft";
import { listed } from "@/format";
import { Button, Dialog, toast, useUnloadWarning } from "@/ui";
import { DraftForm, throwPlaced } from "./DraftForm";
import type { Entry, Kind } from "./kind";

/** What the form on an entry's page holds and has not saved, for the page's other buttons. */
export interface Unsaved {
  base: JsonObject;
  draft: JsonObject;
  paths: string[];
  /** Gives the new etag. */
  save(): Promise<string>;
}

export const UnsavedContext = createContext<Unsaved | undefined>(undefined);
export const TellUnsavedContext = createContext<(unsaved?: Unsaved) => void>(() => {});

/** The server's own, whose change is no conflict. */
const OUTPUTS = /^(etag|updated_at|published_version|mode|state|last_error.*|account|updated_by|warnings)$/;

/** The state of a navigation that follows a save or a deletion. */
export interface Settled {
  isSettled: true;
  warnings?: string[];
}

export function Creator<E extends Entry>({ kind, blank }: { kind: Kind<E>; blank: JsonObject }) {
  const { api, Fields } = kind;
  const [draft, edit] = useState(blank);
  const navigate = useNavigate();
  const unanswered = useRef<{ sent: JsonObject; requestId: string }>(undefined);
  /** After a lost reply the entry may exist. That request is repeated, and then the edits since are saved. */
  async function create(): Promise<Message> {
    const { sent, requestId } = unanswered.current ?? { sent: draft, requestId: newRequestId() };
    let made: E;
    try {
      made = (await change(api.create, { ...api.holding(fromJson(api.schema, sent)), requestId })) as E;
    } catch (error) {
      unanswered.current = isOutage(error) ? { sent, requestId } : undefined;
      if (sent === draft || unanswered.current) throw error;
      return create();
    }
    const paths = changedPaths(api.schema, sent, draft);
    if (!paths.length) return made;
    const edited = Object.assign(fromJson(api.schema, draft), { id: made.id, etag: made.etag });
    const saved = await change(api.update, { ...api.holding(edited), updateMask: { paths } });
    await kind.afterAmending?.(saved as E);
    return saved;
  }
  async function send() {
    const made = (await create()) as E & { warnings?: string[] };
    toast(`Created “${kind.nameOf(made)}”.`);
    const state: Settled = { isSettled: true, warnings: made.warnings };
    await navigate(`${kind.path}/${made.id}`, { replace: true, state });
  }
  return (
    <div className="catalogue-form">
      <DraftForm
        {...{ draft, edit }}
        root={api.root}
        needs={api.create}
        submit={`Create ${kind.noun}`}
        onSubmit={send}
      >
        <Fields isNew />
      </DraftForm>
      {changedPaths(api.schema, blank, draft).length > 0 && <LeavingGuard />}
    </div>
  );
}

function conflictInWords(noun: string, theirs: string[], mine: string[]) {
  const overlap = (one: string, other: string) => `${one}.`.startsWith(`${other}.`);
  const both = mine.filter((my) => theirs.some((their) => overlap(my, their) || overlap(their, my)));
  const named = (paths: string[]) => listed(paths.map(fieldInWords));
  return (
    `Not saved: someone else changed this ${noun}’s ${named(theirs)} while you were editing. ` +
    (both.length
      ? `What you typed is still here. Saving again replaces their ${named(both)} with yours.`
      : "The form now has their changes and yours. Save again to keep both.")
  );
}

/** Sends only the fields that were edited, so that none which the form lacks can be lost. */
export function Editor<E extends Entry>({ kind, entry }: { kind: Kind<E>; entry: E }) {
  const { api, Fields } = kind;
  const [base, setBase] = useState(() => draftOf(api.schema, entry));
  const [draft, edit] = useState(base);
  const [seen, setSeen] = useState(entry.etag);
  const paths = changedPaths(api.schema, base, draft);

  function adopt(stored: JsonObject, typed = stored) {
    setBase(stored);
    edit(typed);
  }
  if (entry.etag !== seen) {
    setSeen(entry.etag);
    if (!paths.length) adopt(draftOf(api.schema, entry));
  }

  async function update(etag: unknown): Promise<string> {
    const edited = Object.assign(fromJson(api.schema, draft), { etag });
    const request = { ...api.holding(edited), updateMask: { paths } };
    const stored = draftOf(api.schema, await change(api.update, request).catch(throwPlaced));
    setBase(stored);
    edit((typed) => rebased(api.schema, draft, typed, stored));
    toast("Saved.");
    // What follows from the edit, such as a draft to publish, shows at the top.
    if (kind.Notices) scrollTo(0, 0);
    return String(stored.etag);
  }

  async function save() {
    try {
      return await update(base.etag);
    } catch (error) {
      if (!isConflict(error)) throw error;
      const latest = draftOf(api.schema, await callUnaryMethod(transport, api.get, api.naming(entry.id)));
      const theirs = changedPaths(api.schema, base, latest).filter((path) => !OUTPUTS.test(path));
      if (!theirs.length) return update(latest.etag);
      adopt(latest, rebased(api.schema, base, draft, latest));
      throw new Error(conflictInWords(kind.noun, theirs, paths));
    }
  }

  const tell = useContext(TellUnsavedContext);
  useEffect(() => {
    tell(paths.length ? { base, draft, paths, save } : undefined);
    return () => tell(undefined);
  }, [base, draft]);

  return (
    <div className="catalogue-form" data-unsaved={paths.length > 0 || undefined}>
      <DraftForm
        {...{ draft, edit }}
        root={api.root}
        needs={api.update}
        submit={kind.save ?? "Save"}
        onSubmit={async () => (paths.length ? save() : toast("Nothing has changed."))}
      >
        <Fields isNew={false} />
      </DraftForm>
      {paths.length > 0 && <LeavingGuard />}
    </div>
  );
}

function LeavingGuard() {
  const blocker = useBlocker(
    ({ currentLocation: from, nextLocation: to, historyAction }) =>
      from.pathname !== to.pathname && (historyAction === "POP" || !to.state?.isSettled),
  );
  useUnloadWarning(true);
  if (blocker.state !== "blocked") return null;
  return (
    <Dialog title="Leave without saving?" onClose={blocker.reset}>
      <div className="stack">
        <p>What you changed on this page has not been saved.</p>
        <div className="row end">
          <Button onClick={blocker.reset}>Keep editing</Button>
          <Button variant="danger" onClick={blocker.proceed}>
            Discard and leave
          </Button>
        </div>
      </div>
    </Dialog>
  );
}
