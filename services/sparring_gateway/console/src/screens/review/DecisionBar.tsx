import { useEffect, useEffectEvent, useRef, useState } from "react";
import { useLocation, useNavigate } from "react-router";
import { change, clientOf, explain, isConflict, readAgain, useDenial } from "@/api";
import { caseLabel, label } from "@/format";
import { type Review, ReviewService } from "@/gen";
import { Button, type ButtonProps, Dialog, Form, Notice, submitOnEnter, TextArea, toast } from "@/ui";
import { idOf, nextAfter, useQueue } from "./queue";

const { decideReview } = ReviewService.method;
const LONGEST_NOTE = 10_000;
const OVERTAKEN =
  "Someone else has decided this one meanwhile. Read their decision, then decide again or skip.";

export function KeyButton({ shortcut, children, ...button }: ButtonProps & { shortcut: string }) {
  return (
    <Button {...button} aria-keyshortcuts={shortcut}>
      {children}
      <kbd aria-hidden>{shortcut}</kbd>
    </Button>
  );
}

/** Kept for the tab's life, so that it is still there after a skip or a reload. */
function useNote(conversationId: string) {
  const key = `sparring.note.${conversationId}`;
  const [note, setNote] = useState(() => sessionStorage.getItem(key) ?? "");
  function keep(text: string) {
    setNote(text);
    if (text) sessionStorage.setItem(key, text);
    else sessionStorage.removeItem(key);
  }
  return [note, keep] as const;
}

export function DecisionBar({ review, isHidden }: { review: Review; isHidden: boolean }) {
  const navigate = useNavigate();
  const queue = useQueue();
  const denial = useDenial(decideReview);
  // Kept from the first render, since going to a turn replaces the location's state.
  const [canGoBack] = useState(useLocation().state === "queued");
  const noteInput = useRef<HTMLInputElement>(null);
  const isBusy = useRef(false);
  const [note, setNote] = useNote(idOf(review));
  const [refusal, setRefusal] = useState("");
  const [isOverriding, setOverriding] = useState(false);

  async function goOn() {
    const { reviews } = await clientOf(ReviewService).listReviews(queue.pending);
    await navigate(queue.path(nextAfter(idOf(review), reviews)), { state: "queued" });
  }

  async function decide(decision: string, text = note) {
    try {
      const request = { conversationId: idOf(review), decision, note: text, etag: review.etag };
      const { status, judgePassed } = await change(decideReview, request);
      setNote("");
      toast(
        `${label(status)}: ${caseLabel(review.caseName)}, which the judge ${judgePassed ? "passed" : "failed"}.`,
      );
    } catch (error) {
      if (!isConflict(error)) throw error;
      readAgain(ReviewService);
      throw new Error(OVERTAKEN);
    }
    await goOn();
  }

  const once = (work: () => Promise<void>) => async () => {
    if (isBusy.current) return;
    isBusy.current = true;
    // It stays busy after success, so that a quick second key cannot change the decision just made.
    await work().catch((error) => {
      setRefusal(explain(error));
      isBusy.current = false;
    });
  };
  const deciding = (decision: string) => (denial ? undefined : once(() => decide(decision)));
  const keys = {
    p: deciding("pass"),
    f: deciding("fail"),
    a: isHidden ? undefined : deciding("approve"),
    o: isHidden || denial ? undefined : () => setOverriding(true),
    r: deciding("reject"),
    n: () => noteInput.current?.focus(),
    s: once(goOn),
    b: canGoBack ? () => navigate(-1) : undefined,
  };
  useShortcuts(keys);
  const button = (key: keyof typeof keys, words: string, more: ButtonProps = { needs: decideReview }) => (
    <KeyButton shortcut={key} onClick={keys[key]} {...more}>
      {words}
    </KeyButton>
  );
  const [judges, opposite] = review.judgePassed ? ["pass", "fail"] : ["fail", "pass"];
  return (
    <section className="card review-bar stack tight" aria-label="Decision">
      <div className="row">
        {isHidden ? button("p", "Pass") : button("a", `Approve the ${judges}`)}
        {isHidden ? button("f", "Fail") : button("o", `Override to ${opposite}`)}
        {button("r", "Reject", {
          needs: decideReview,
          title: "You cannot tell, so the judge’s verdict stands.",
        })}
        <span className="review-note">
          <input
            ref={noteInput}
            aria-label="Note"
            aria-keyshortcuts="n"
            placeholder={denial || "A note, ended by Enter"}
            disabled={!!denial}
            maxLength={LONGEST_NOTE}
            value={note}
            onChange={(event) => setNote(event.target.value)}
            onKeyDown={({ key, currentTarget }) => ["Enter", "Escape"].includes(key) && currentTarget.blur()}
          />
          <kbd aria-hidden>n</kbd>
        </span>
        <span className="row">
          {button("b", "Back", { variant: "quiet", disabled: !canGoBack })}
          {button("s", "Skip", { variant: "quiet" })}
        </span>
      </div>
      {refusal && (
        <Notice tone="bad" role="alert">
          {refusal}
        </Notice>
      )}
      {isOverriding && (
        <Dialog title={`Override the judge’s ${judges}`} onClose={() => setOverriding(false)}>
          <Form
            needs={decideReview}
            submit="Override"
            onCancel={() => setOverriding(false)}
            onSubmit={(values) => decide("override", values.text("note"))}
          >
            <p>The run will count this conversation as a {opposite}, in its pass rate and its gates.</p>
            <TextArea
              name="note"
              label="Why the judge is wrong"
              hint="Enter overrides. Shift and Enter begin a new line."
              maxLength={LONGEST_NOTE}
              value={note}
              onChange={(event) => setNote(event.target.value)}
              onKeyDown={submitOnEnter}
            />
          </Form>
        </Dialog>
      )}
    </section>
  );
}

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
