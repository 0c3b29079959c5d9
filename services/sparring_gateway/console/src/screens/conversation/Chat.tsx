import { type ReactNode, useEffect, useRef } from "react";
import { useLocation } from "react-router";
import type { Turn } from "@/gen";
import { Badge, Button, Card, Transcript } from "@/ui";
import { useShowTurns, useUrlState } from "@/url";

export function TurnButton({ turn, children = "Go to turn" }: { turn: number; children?: string }) {
  const showTurns = useShowTurns();
  return (
    <Button small onClick={() => showTurns([turn])}>
      {children} {turn}
    </Button>
  );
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
