/** The way on for a form that was refused because someone else had saved first. */

import { type RefObject, useEffect, useState } from "react";
import { queryClient } from "@/api";
import { Notice } from "./Badge";
import { ActionButton } from "./Button";

type Control = HTMLInputElement | HTMLTextAreaElement;

interface ConflictProps {
  form: RefObject<HTMLFormElement | null>;
  onReadAgain?(): unknown;
}

export function Conflict({ form, onReadAgain }: ConflictProps) {
  /** Once it is read again: the fields that were not edited, with what they held. */
  const [untouched, setUntouched] = useState<[Control, string][]>();

  // React gives a field its new default, but goes on showing the old one.
  useEffect(() => {
    for (const [control, before] of untouched ?? [])
      if (control.value === before && control.defaultValue !== before) control.value = control.defaultValue;
  });

  async function readAgain() {
    const controls = [...(form.current?.querySelectorAll<Control>("input, textarea") ?? [])];
    const unedited = controls.filter((it) => it.value === it.defaultValue);
    await Promise.all([queryClient.invalidateQueries(), onReadAgain?.()]);
    setUntouched(unedited.map((it) => [it, it.value]));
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
