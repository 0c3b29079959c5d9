import { type ReactNode, useEffect, useRef } from "react";
import { useLocation } from "react-router";
import type { Turn } from "@/gen/sparring/v1/conversation_pb";
import { Badge, Card, Transcript } from "@/ui";
import { useUrlState } from "@/url";

/** Puts the turns in the address, where `Chat` finds them. */
export function useShowTurns() {
  const url = useUrlState();
  return (indexes: number[]) => url.set({ turn: indexes.map(String) }, { replace: true, keepPage: true });
}

interface ChatProps {
  turns: Turn[];
  blamed: number[];
  action?(turn: Turn): ReactNode;
  /** Shown when there are no turns. */
  children: ReactNode;
}

export function Chat({ turns, blamed, action, children }: ChatProps) {
  const marked = useUrlState().all("turn").map(Number);
  const chat = useRef<HTMLDivElement>(null);
  const { key } = useLocation();
  const first = marked.find((index) => turns.some((turn) => turn.index === index));
  // With the key, a second click on the same score goes there again.
  useEffect(() => {
    const turn = chat.current?.querySelector<HTMLElement>(`[data-turn="${first}"]`);
    turn?.focus({ preventScroll: true });
    turn?.scrollIntoView({ block: turn.offsetHeight < innerHeight / 2 ? "center" : "start" });
  }, [first, key]);
  const extra = (turn: Turn) => (
    <>
      {turn.isKept && <Badge tone="info">Kept</Badge>}
      {action?.(turn)}
    </>
  );
  return (
    <div ref={chat} className="conversation-chat">
      <Card>{turns.length ? <Transcript {...{ turns, marked, blamed, extra }} /> : children}</Card>
    </div>
  );
}
