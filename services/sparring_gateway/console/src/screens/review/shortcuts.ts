import { useEffect, useEffectEvent } from "react";

/** Single keys, which do nothing while someone types or a dialog is open. */
export function useShortcuts(actions: Record<string, (() => unknown) | false | undefined>) {
  const onKey = useEffectEvent((event: KeyboardEvent) => {
    const { key, ctrlKey, metaKey, altKey, repeat, target } = event;
    const isTyping = target instanceof Element && target.closest("input, textarea, select");
    // A key that is held down must not decide the next review too.
    if (ctrlKey || metaKey || altKey || repeat || isTyping || document.querySelector("dialog[open]")) return;
    const action = actions[key.toLowerCase()];
    if (!action) return;
    event.preventDefault();
    action();
  });
  useEffect(() => {
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);
}
