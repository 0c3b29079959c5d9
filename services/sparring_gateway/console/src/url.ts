/** State that lives in the address, so that it survives a reload and can be sent to someone. */

import { useLocation, useNavigate } from "react-router";

type Changes = Record<string, string | string[]>;

/** Reads the query string. `set` drops empty values, and goes back to the first page of every list. */
export function useUrlState() {
  const { search } = useLocation();
  const navigate = useNavigate();
  const params = new URLSearchParams(search);
  function set(changes: Changes, { replace = false, keepPage = false } = {}) {
    const next = new URLSearchParams(location.search);
    if (!keepPage) for (const name of [...next.keys()]) if (/page$/.test(name)) next.delete(name);
    for (const [name, value] of Object.entries(changes)) {
      next.delete(name);
      for (const item of [value].flat()) if (item) next.append(name, item);
    }
    void navigate({ search: next.toString() }, { replace, preventScrollReset: true, flushSync: true });
  }
  return {
    get: (name: string) => params.get(name) ?? "",
    all: (name: string) => params.getAll(name),
    set,
    /** For what is chosen on a page. It adds no step to the history, and lists stay on their pages. */
    select: (changes: Changes) => set(changes, { replace: true, keepPage: true }),
  };
}

export interface Paging {
  token: string;
  /** From 0. */
  number: number;
  next(token: string): void;
  previous(): void;
}

/** The API's tokens only lead forward, so the address holds the trail. `set` forgets one whose name ends in "page". */
export function usePaging(name = "page"): Paging {
  const url = useUrlState();
  const trail = url.all(name);
  const go = (tokens: string[]) => url.set({ [name]: tokens }, { keepPage: true });
  return {
    token: trail.at(-1) ?? "",
    number: trail.length,
    next: (token) => go([...trail, token]),
    previous: () => go(trail.slice(0, -1)),
  };
}

/** One page of a list that was read whole. The token is the index of its first item. */
export function usePageOf<T>(all: T[], size: number, name?: string) {
  const paging = usePaging(name);
  const first = Number(paging.token) < all.length ? Number(paging.token) : 0;
  const end = first + size;
  return { paging, first, shown: all.slice(first, end), next: end < all.length ? String(end) : "" };
}

/** Scrolls a conversation to the first of the turns, and marks them all. `Chat` finds them in the address. */
export function useShowTurns() {
  const url = useUrlState();
  return (indexes: number[]) => url.select({ turn: indexes.map(String) });
}

export const RUNS_TRAIL = [{ label: "Runs", to: "/runs" }];

/** With a parameter for each item of a list, and none for an empty value. */
export function withQuery(path: string, parameters: Record<string, string | string[] | undefined>): string {
  const pairs = Object.entries(parameters).flatMap(([name, value]) =>
    [value].flat().flatMap((it) => (it ? [[name, it]] : [])),
  );
  return pairs.length ? `${path}?${new URLSearchParams(pairs)}` : path;
}

export const runPath = (runId: string) => `/runs/${runId}`;
export const conversationPath = (ref?: { runId: string; conversationId: string }) =>
  `/runs/${ref?.runId}/conversations/${ref?.conversationId}`;
export const comparePath = (baseline: string, candidate: string) =>
  `/compare?${new URLSearchParams({ baseline, candidate })}`;
