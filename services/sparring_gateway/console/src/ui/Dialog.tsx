import type { DescMessage, DescMethod, MessageShape } from "@bufbuild/protobuf";
import { type ReactNode, useId, useLayoutEffect, useRef, useState } from "react";
import { createPortal } from "react-dom";
import { Button, type ButtonProps } from "./Button";
import { Form, type FormProps } from "./Form";

interface DialogProps {
  title: string;
  wide?: boolean;
  onClose(): void;
  children: ReactNode;
}

/** Open while it is rendered. It holds the focus, closes on Escape, and gives the focus back. */
export function Dialog({ title, wide, onClose, children }: DialogProps) {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    return () => element?.close();
  }, []);
  return createPortal(
    <dialog
      ref={dialog}
      className={wide ? "wide" : undefined}
      aria-labelledby={id}
      onClose={(event) => event.target === dialog.current && !dialog.current.open && onClose()}
    >
      <h2 id={id}>{title}</h2>
      {children}
    </dialog>,
    document.body,
  );
}

/** Something to read, above a Close button and any other `action`. */
export function MessageDialog({ action, children, ...dialog }: DialogProps & { action?: ReactNode }) {
  return (
    <Dialog {...dialog}>
      <div className="stack">
        {children}
        <div className="row end">
          <Button onClick={dialog.onClose}>Close</Button>
          {action}
        </div>
      </div>
    </Dialog>
  );
}

interface OpenerProps {
  /** The words on the button that opens it. */
  label: string;
  button?: ButtonProps;
  title?: string;
  wide?: boolean;
  needs?: DescMethod;
}

/** A button that opens a dialog. What that holds starts afresh each time. */
export function DialogButton(props: OpenerProps & { children(close: () => void): ReactNode }) {
  const { label, button, title = label, wide, needs, children } = props;
  const [isOpen, setOpen] = useState(false);
  const close = () => setOpen(false);
  return (
    <>
      <Button {...button} needs={needs} onClick={() => setOpen(true)}>
        {label}
      </Button>
      {isOpen && (
        <Dialog title={title} wide={wide} onClose={close}>
          {children(close)}
        </Dialog>
      )}
    </>
  );
}

interface FollowUp<Result> {
  /** A dialog that opens once the form has closed. */
  followUp?(result: Result, close: () => void): ReactNode;
}

/** A button that opens a form, which closes once it is accepted. With only a sentence in it, it asks to confirm. */
export function FormDialog<I extends DescMessage, O extends DescMessage, Result = MessageShape<O>>(
  props: OpenerProps & FormProps<I, O, Result> & FollowUp<Result>,
) {
  const [sent, setSent] = useState<{ result: Result }>();
  const closing = (close: () => void) => async (result: Result) => {
    await props.onSent?.(result);
    setSent({ result });
    close();
  };
  return (
    <>
      <DialogButton {...props}>
        {(close) => <Form {...props} onCancel={close} onSent={closing(close)} />}
      </DialogButton>
      {sent && props.followUp?.(sent.result, () => setSent(undefined))}
    </>
  );
}
