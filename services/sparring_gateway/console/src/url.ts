/** State that lives in the address, so that it survives a reload and can be sent to someone. */

import { useLocation, useNavigate } from "react-router";

/** Reads the query string. `set` drops empty values, and goes back to the first page of every list. */
export function useUrlState() {
  const { search } = useLocation();
  const navigate = useNavigate();
  const params = new URLSearchParams(search);
  return {
    get: (name: string) => params.get(name) ?? "",
    all: (name: string) => params.getAll(name),
    set(changes: Record<string, string | string[]>, { replace = false, keepPage = false } = {}) {
      const next = new URLSearchParams(location.search);
      if (!keepPage) for (const name of [...next.keys()]) if (/page$/.test(name)) next.delete(name);
      for (const [name, value] of Object.entries(changes)) {
        next.delete(name);
        for (const item of [value].flat()) if (item) next.append(name, item);
      }
      void navigate({ search: next.toString() }, { replace, preventScrollReset: true, flushSync: true });
    },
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

export const runPath = (runId: string) => `/runs/${runId}`;
export const conversationPath = (ref?: { runId: string; conversationId: string }) =>
  `/runs/${ref?.runId}/conversations/${ref?.conversationId}`;
export const comparePath = (baseline: string, candidate: string) =>
  `/compare?${new URLSearchParams({ baseline, candidate })}`;
