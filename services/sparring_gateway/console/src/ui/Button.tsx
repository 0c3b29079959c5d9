import type { DescMethod } from "@bufbuild/protobuf";
import { LoaderCircle, type LucideIcon } from "lucide-react";
import { type ComponentProps, useState } from "react";
import { Link, type LinkProps } from "react-router";
import { explain, isConflict, queryClient, useDenial } from "@/api";
import { toast } from "./Toasts";

const OVERTAKEN =
  "Someone else changed this meanwhile. The page now shows their change, so look and try again.";

interface Looks {
  variant?: "primary" | "danger" | "quiet";
  small?: boolean;
  icon?: LucideIcon;
  /** The call that this leads to. The button is disabled for those who may not make it. */
  needs?: DescMethod;
}

export interface ButtonProps extends Looks, ComponentProps<"button"> {
  busy?: boolean;
}

const classes = ({ variant, small }: Looks, more = "") =>
  ["button", variant, small && "small", more].filter(Boolean).join(" ");

export function Button({ variant, small, icon, needs, busy, children, className, ...rest }: ButtonProps) {
  const denial = useDenial(needs);
  const Icon = busy ? LoaderCircle : icon;
  return (
    <button
      type="button"
      {...rest}
      className={classes({ variant, small }, className)}
      disabled={rest.disabled || !!denial}
      // Not disabled while busy, which would take the focus away.
      aria-disabled={busy || undefined}
      onClick={busy ? (event) => event.preventDefault() : rest.onClick}
      title={denial || rest.title}
    >
      {Icon && <Icon aria-hidden className={busy ? "spin" : undefined} />}
      {children}
    </button>
  );
}

export function LinkButton({ variant, small, icon: Icon, needs, children, ...link }: Looks & LinkProps) {
  if (useDenial(needs)) return <Button {...{ variant, small, icon: Icon, needs, children }} />;
  return (
    <Link {...link} className={classes({ variant, small })}>
      {Icon && <Icon aria-hidden />}
      {children}
    </Link>
  );
}

/** Does something at once, and says how it went. */
export function ActionButton({
  action,
  done,
  ...button
}: ButtonProps & { action(): unknown; done?: string }) {
  const [busy, setBusy] = useState(false);
  async function act() {
    setBusy(true);
    try {
      await action();
      if (done) toast(done);
    } catch (error) {
      if (isConflict(error)) await queryClient.invalidateQueries();
      toast(isConflict(error) ? OVERTAKEN : explain(error), "bad");
    } finally {
      setBusy(false);
    }
  }
  return <Button {...button} busy={busy} onClick={act} />;
}
