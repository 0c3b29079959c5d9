/** The way on for a form that was refused because someone else had saved first. */

import { type RefObject, useEffect, useState } from "react";
import { queryClient } from "@/api";
import { Notice } from "./Badge";
import { ActionButton } from "./Button";

type Control = HTMLInputElement | HTMLTextAreaElement;

const isBox = (it: Control): it is HTMLInputElement => it.type === "checkbox";
const shown = (it: Control) => (isBox(it) ? it.checked : it.value);
const stored = (it: Control) => (isBox(it) ? it.defaultChecked : it.defaultValue);

interface ConflictProps {
  form: RefObject<HTMLFormElement | null>;
  onReadAgain?(): unknown;
}

export function Conflict({ form, onReadAgain }: ConflictProps) {
  /** Once it is read again: the fields that were not edited, with what they held. */
  const [untouched, setUntouched] = useState<[Control, string | boolean][]>();

  // React gives a field its new default, but goes on showing the old one.
  useEffect(() => {
    for (const [control, before] of untouched ?? [])
      if (shown(control) === before && stored(control) !== before)
        Object.assign(control, { [isBox(control) ? "checked" : "value"]: stored(control) });
  });

  async function readAgain() {
    const controls = [...(form.current?.querySelectorAll<Control>("input, textarea") ?? [])];
    const unedited = controls.filter((it) => shown(it) === stored(it));
    await Promise.all([queryClient.invalidateQueries(), onReadAgain?.()]);
    setUntouched(unedited.map((it) => [it, shown(it)]));
  }

  return untouched ? (
    <Notice role="status">
      It is up to date now, and keeps what you changed. Look it over, and send it again.
    </Notice>
  ) : (
    <Notice
      tone="unsure"
      role="alert"
      action={
        <ActionButton small action={readAgain}>
          Read it again
        </ActionButton>
      }
    >
      Someone else changed this meanwhile, so your change was not made.
    </Notice>
  );
}
