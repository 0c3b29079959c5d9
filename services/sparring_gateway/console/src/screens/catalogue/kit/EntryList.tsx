import { Plus } from "lucide-react";
import type { ReactNode } from "react";
import { Link } from "react-router";
import { keepPreviousData, useQuery } from "@/api";
import { readable } from "@/format";
import { Card, type Column, Empty, LinkButton, Loaded, Page, Pager, Table, Time } from "@/ui";
import { usePaging } from "@/url";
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
  const name = (entry: E) => (
    <Link className="row-link clamp" to={`${kind.path}/${entry.id}`}>
      {readable(kind.nameOf(entry))}
    </Link>
  );
  return [
    { header, cell: name, width: "28%" },
    ...kind.columns,
    {
      header: "Changed",
      numeric: true,
      optional: true,
      cell: (entry) => (
        <span className="muted nowrap">
          <Time time={entry.updatedAt} />
        </span>
      ),
    },
  ];
}

/** A long text in a table's cell. */
export const gist = (text = "") => <span className="clamp muted">{readable(text.slice(0, 300))}</span>;

interface EntryTableProps<E extends Entry> {
  kind: Kind<E>;
  /** More of the list's request. */
  request?: object;
  nameHeader?: string;
  isFiltered?: boolean;
  /** What to do when there is none. */
  advice?: string;
}

export function EntryTable<E extends Entry>({
  kind,
  request,
  nameHeader,
  isFiltered,
  advice,
}: EntryTableProps<E>) {
  const paging = usePaging();
  const page = { ...request, pageSize: PAGE_SIZE, pageToken: paging.token };
  const query = useQuery(kind.api.list, page, { placeholderData: keepPreviousData });
  const plural = kind.title.toLowerCase();
  return (
    <Card flush>
      <Loaded query={query} what={`the ${plural}`}>
        {(response) => {
          const { entries, next } = kind.api.pageOf<E>(response);
          if (entries.length || next)
            return (
              <>
                <Table label={kind.title} columns={columnsOf(kind, nameHeader)} rows={entries} />
                <Pager paging={paging} next={next} />
              </>
            );
          return isFiltered || paging.number ? (
            <Empty
              title={`No ${kind.noun} matches`}
              action={<LinkButton to={{ search: "" }}>Clear the filters</LinkButton>}
            >
              Others may be hidden by the filters above.
            </Empty>
          ) : (
            <Empty title={`No ${plural} yet`} icon={kind.icon}>
              {advice ?? `Add the first with “New ${kind.noun}”, above.`}
            </Empty>
          );
        }}
      </Loaded>
    </Card>
  );
}

export function ListPage<E extends Entry>({
  kind,
  actions,
  children,
}: {
  kind: Kind<E>;
  actions?: ReactNode;
  children?: ReactNode;
}) {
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
