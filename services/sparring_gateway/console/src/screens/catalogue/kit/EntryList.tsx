import type { UseQueryResult } from "@tanstack/react-query";
import { Plus } from "lucide-react";
import type { ReactNode } from "react";
import { keepPreviousData } from "@/api";
import { readable } from "@/format";
import {
  Card,
  type Column,
  Empty,
  LinkButton,
  optionalFigure,
  Page,
  QueryTable,
  RowLink,
  Time,
  useListing,
} from "@/ui";
import type { Entry, Kind } from "./kind";

const PAGE_SIZE = 50;

export function NewButton<E extends Entry>({ kind, search = "" }: { kind: Kind<E>; search?: string }) {
  return (
    <LinkButton variant="primary" icon={Plus} needs={kind.api.create} to={`${kind.path}/new${search}`}>
      New {kind.noun}
    </LinkButton>
  );
}

export function columnsOf<E extends Entry>(kind: Kind<E>, header = "Name"): Column<E>[] {
  return [
    {
      header,
      width: "28%",
      cell: (entry) => <RowLink to={`${kind.path}/${entry.id}`} name={readable(kind.nameOf(entry))} />,
    },
    ...kind.columns,
    optionalFigure("Changed", (entry) => (
      <span className="muted">
        <Time time={entry.updatedAt} />
      </span>
    )),
  ];
}

/** A long text in a table's cell. */
export const gist = (text = "") => <span className="clamp muted">{readable(text.slice(0, 300))}</span>;

interface EntryTableProps<E extends Entry> {
  kind: Kind<E>;
  /** More of the list's request. */
  request?: { filter?: object; knowledgeBaseId?: string };
  nameHeader?: string;
  /** What to do when there is none. */
  advice?: string;
}

export function EntryTable<E extends Entry>({ kind, request, nameHeader, advice }: EntryTableProps<E>) {
  const { query, paging } = useListing(
    kind.api.list,
    { ...request, pageSize: PAGE_SIZE },
    { placeholderData: keepPreviousData },
  );
  return (
    <Card flush>
      <QueryTable
        label={kind.title}
        columns={columnsOf(kind, nameHeader)}
        query={query as UseQueryResult as UseQueryResult<Record<string, E[]>>}
        paging={paging}
        rows={kind.api.rows}
        noun={kind.noun}
        filter={request?.filter}
      >
        <Empty title={`No ${kind.title.toLowerCase()} yet`} icon={kind.icon}>
          {advice ?? `Add the first with “New ${kind.noun}”, above.`}
        </Empty>
      </QueryTable>
    </Card>
  );
}

interface ListPageProps<E extends Entry> {
  kind: Kind<E>;
  actions?: ReactNode;
  children?: ReactNode;
}

export function ListPage<E extends Entry>({ kind, actions, children }: ListPageProps<E>) {
  return (
    <Page
      title={kind.title}
      subtitle={kind.about}
      actions={
        <>
          {actions}
          <NewButton kind={kind} />
        </>
      }
    >
      {children ?? <EntryTable kind={kind} />}
    </Page>
  );
}
