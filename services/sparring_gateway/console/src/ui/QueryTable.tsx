/** A listing of the API, with its loading, error, empty and paging states. */

import type { DescMessage, DescMethodUnary, MessageInitShape } from "@bufbuild/protobuf";
import type { UseQueryOptions } from "@connectrpc/connect-query";
import type { UseQueryResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useQuery } from "@/api";
import { type Paging, usePaging } from "@/url";
import { LinkButton } from "./Button";
import { Empty, Loaded } from "./States";
import { Pager, Table, type TableProps } from "./Table";

/** Reads the page that the address names. Give a `pageParameter` to each further listing on one screen. */
export function useListing<I extends DescMessage, O extends DescMessage>(
  method: DescMethodUnary<I, O>,
  request: MessageInitShape<I>,
  { pageParameter, ...options }: UseQueryOptions<O> & { pageParameter?: string } = {},
) {
  const paging = usePaging(pageParameter);
  return { paging, query: useQuery(method, { ...request, pageToken: paging.token }, options) };
}

interface QueryTableProps<Field extends string, Row> extends Omit<TableProps<Row>, "rows"> {
  query: UseQueryResult<NoInfer<Record<Field, Row[]>> & { nextPageToken?: string }, unknown>;
  /** Without it, only the first page is shown. */
  paging?: Paging;
  /** The response's field that holds the rows. */
  rows: Field;
  what?: string;
  /** What a row is. With it, a page that the filters leave empty offers to clear them. */
  noun?: string;
  filter?: object;
  /** Shown in place of an empty first page. */
  children?: ReactNode;
}

export const isFiltered = (filter: object) => Object.values(filter).flat().some(Boolean);

export function QueryTable<Field extends string, Row>(props: QueryTableProps<Field, Row>) {
  const { query, paging, rows, what, noun, filter = {}, children, ...table } = props;
  function draw(shown: Row[], next = "") {
    const isEmpty = !shown.length && !next;
    if (isEmpty && noun && (isFiltered(filter) || paging?.number))
      return (
        <Empty
          title={`No ${noun} matches`}
          action={<LinkButton to={{ search: "" }}>Clear the filters</LinkButton>}
        >
          Others may be hidden by the filters above.
        </Empty>
      );
    if (isEmpty && children && !paging?.number) return children;
    return (
      <>
        <Table {...table} rows={shown} />
        {paging && <Pager paging={paging} next={next} />}
      </>
    );
  }
  return (
    <Loaded query={query} what={what ?? `the ${table.label.toLowerCase()}`}>
      {(page) => draw(page[rows], page.nextPageToken)}
    </Loaded>
  );
}
