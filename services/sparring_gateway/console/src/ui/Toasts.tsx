import { CircleAlert, CircleCheck, X } from "lucide-react";
import { type ReactNode, useSyncExternalStore } from "react";

interface Toast {
  id: number;
  message: ReactNode;
  tone: "good" | "bad";
}

const SHOWN_MS = 6000;
const MOST_SHOWN = 3;
const listeners = new Set<() => void>();
let toasts: Toast[] = [];
let lastId = 0;

function show(next: Toast[]) {
  toasts = next.slice(-MOST_SHOWN);
  for (const listener of listeners) listener();
}

const dismiss = (id: number) => show(toasts.filter((it) => it.id !== id));

/** Bad news stays until it is dismissed. */
export function toast(message: ReactNode, tone: Toast["tone"] = "good") {
  const id = ++lastId;
  show([...toasts, { id, message, tone }]);
  if (tone === "good") setTimeout(() => dismiss(id), SHOWN_MS);
}

function subscribe(listener: () => void) {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function Toasts() {
  return (
    <div className="toasts" aria-live="polite">
      {useSyncExternalStore(subscribe, () => toasts).map(({ id, message, tone }) => (
        <div key={id} className={`toast ${tone}`} role={tone === "bad" ? "alert" : undefined}>
          {tone === "good" ? <CircleCheck aria-hidden /> : <CircleAlert aria-hidden />}
          <span className="grow">{message}</span>
          <button
            type="button"
            className="button quiet small"
            aria-label="Dismiss"
            onClick={() => dismiss(id)}
          >
            <X aria-hidden />
          </button>
        </div>
      ))}
    </div>
  );
}
