import { Code } from "@connectrpc/connect";
import type { UseQueryResult } from "@tanstack/react-query";
import { CircleAlert, Inbox, LoaderCircle, type LucideIcon, SearchX } from "lucide-react";
import type { ReactNode } from "react";
import { codeOf, explain, isPassing } from "@/api";
import { Notice } from "./Badge";
import { Button, LinkButton } from "./Button";

interface EmptyProps {
  title: string;
  icon?: LucideIcon;
  action?: ReactNode;
  /** What to do next. */
  children: ReactNode;
}

export function Empty({ title, icon: Icon = Inbox, action, children }: EmptyProps) {
  return (
    <div className="state">
      <Icon aria-hidden />
      <strong>{title}</strong>
      <div className="muted">{children}</div>
      {action && <div className="row">{action}</div>}
    </div>
  );
}

export function Loading({ what = "" }: { what?: string }) {
  return (
    <div className="state loading" role="status">
      <LoaderCircle aria-hidden className="spin" />
      <span className="muted">{`Loading ${what}`.trim()}…</span>
    </div>
  );
}

function Failed({ error, retry }: { error: unknown; retry: () => unknown }) {
  const isMissing = codeOf(error) === Code.NotFound;
  const action = isMissing ? (
    <LinkButton to="/runs">Go to the runs</LinkButton>
  ) : codeOf(error) === Code.InvalidArgument && location.search ? (
    <LinkButton to={{ search: "" }}>Clear the filters</LinkButton>
  ) : (
    <Button onClick={retry}>Try again</Button>
  );
  return (
    <div role="alert">
      <Empty
        title={isMissing ? "Not found" : "This did not load"}
        icon={isMissing ? SearchX : CircleAlert}
        action={action}
      >
        {explain(error)}
      </Empty>
    </div>
  );
}

interface LoadedProps<T> {
  query: UseQueryResult<T, unknown>;
  /** As in "Loading the runs…". */
  what?: string;
  children?(data: T): ReactNode;
}

/** A query's loading and error states. During an outage, what was read before stays. */
export function Loaded<T>({ query, what, children }: LoadedProps<T>) {
  const { data, error, refetch } = query;
  if (error && (data === undefined || !isPassing(error)))
    return <Failed error={error} retry={() => refetch()} />;
  if (data === undefined) return <Loading what={what} />;
  const again = (
    <Button small onClick={() => refetch()}>
      Try again
    </Button>
  );
  return (
    <>
      {!!error && (
        <Notice tone="unsure" role="status" action={again}>
          This may be out of date. {explain(error)}
        </Notice>
      )}
      {children?.(data)}
    </>
  );
}
