/** The editor's work: its history, and a copy in the tab's storage until it is saved. */

import { useEffect, useMemo, useState } from "react";
import { change, currentWorkspace } from "@/api";
import { type ScenarioEntry, ScenarioService } from "@/gen";
import { useUnloadWarning } from "@/ui";
import { type Graph, parseGraph, parseJson } from "./graph";
import { placed } from "./layout";

export interface Work {
  name: string;
  description: string;
  graph: Graph;
}

interface History {
  past: Work[];
  work: Work;
  future: Work[];
  /** What the work began from, as text, and that version's etag. */
  saved: string;
  etag: string;
  last?: { gesture: string; at: number };
}

const MOST_UNDONE = 200;
const GESTURE_MS = 1500;

const storageKey = (id: string) => `sparring.scenario.${currentWorkspace()}.${id}`;
export const hasDraft = (id: string) => sessionStorage.getItem(storageKey(id)) !== null;
export const dropDraft = (id: string) => sessionStorage.removeItem(storageKey(id));

function historyOf({ name, description, graphJson, etag }: ScenarioEntry): History {
  const work = { name, description, graph: placed(parseGraph(graphJson)) };
  return { past: [], work, future: [], saved: JSON.stringify(work), etag };
}

function resumed(entry: ScenarioEntry): History {
  const [fresh, kept] = [historyOf(entry), sessionStorage.getItem(storageKey(entry.id))];
  return kept ? { ...fresh, past: [fresh.work], ...(parseJson(kept) as Partial<History>) } : fresh;
}

export function useDraft(entry: ScenarioEntry) {
  const [history, setHistory] = useState(() => resumed(entry));
  const { past, work, future, saved, etag } = history;
  const isUnsaved = useMemo(() => JSON.stringify(work) !== saved, [work, saved]);

  // Someone else's change is taken up, unless that would lose work.
  const [seenEtag, setSeenEtag] = useState(entry.etag);
  if (entry.etag !== seenEtag) {
    setSeenEtag(entry.etag);
    if (entry.etag !== etag && !isUnsaved) setHistory(historyOf(entry));
  }

  const [isKept, setKept] = useState(true);
  useEffect(() => {
    if (!isUnsaved) return dropDraft(entry.id);
    try {
      sessionStorage.setItem(storageKey(entry.id), JSON.stringify({ work, etag }));
      setKept(true);
    } catch {
      setKept(false);
    }
  }, [entry.id, isUnsaved, work, etag]);
  useUnloadWarning(isUnsaved);
  return {
    work,
    isUnsaved,
    /** False when the tab's storage is full. */
    isKept,
    canUndo: past.length > 0,
    canRedo: future.length > 0,
    /** Edits of one `gesture` in quick succession, such as a drag or typing, are undone together. */
    edit(changes: Partial<Work>, gesture = "") {
      const at = Date.now();
      setHistory((now) => {
        const goesOn = gesture && now.last?.gesture === gesture && at - now.last.at < GESTURE_MS;
        const before = goesOn ? now.past : [...now.past.slice(-MOST_UNDONE), now.work];
        return { ...now, past: before, work: { ...now.work, ...changes }, future: [], last: { gesture, at } };
      });
    },
    undo() {
      const earlier = past.at(-1);
      if (earlier)
        setHistory({ saved, etag, past: past.slice(0, -1), work: earlier, future: [work, ...future] });
    },
    redo() {
      const [later, ...rest] = future;
      if (later) setHistory({ saved, etag, past: [...past, work], work: later, future: rest });
    },
    /** It can be undone. */
    discard: (stored = entry) => setHistory({ ...historyOf(stored), past: [...past, work] }),
    async save(over = etag) {
      const { name, description, graph } = work;
      const stored = await change(ScenarioService.method.updateScenario, {
        scenario: { id: entry.id, etag: over, name, description, graphJson: JSON.stringify(graph) },
        updateMask: { paths: ["name", "description", "graph_json"] },
      });
      dropDraft(entry.id);
      setHistory((now) => ({ ...now, saved: JSON.stringify(work), etag: stored.etag }));
    },
  };
}

export type Draft = ReturnType<typeof useDraft>;
