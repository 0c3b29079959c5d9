/** A listing of the API, a page at a time. */

import type { DescMessage, DescMethodUnary, MessageInitShape } from "@bufbuild/protobuf";
import type { UseQueryOptions } from "@connectrpc/connect-query";
import type { UseQueryResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useQuery } from "@/api";
import { type Paging, usePaging } from "@/url";
import { Loaded } from "./States";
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

interface PagedTableProps<Field extends string, Row> extends Omit<TableProps<Row>, "rows"> {
  listing: {
    paging: Paging;
    query: UseQueryResult<NoInfer<Record<Field, Row[]>> & { nextPageToken: string }, unknown>;
  };
  /** The response's field that holds the rows. */
  rows: Field;
  what?: string;
  /** Shown in place of an empty first page. */
  children?: ReactNode;
}

export function PagedTable<Field extends string, Row>(props: PagedTableProps<Field, Row>) {
  const { listing, rows, what, children, ...table } = props;
  return (
    <Loaded query={listing.query} what={what ?? `the ${table.label.toLowerCase()}`}>
      {(page) =>
        page[rows].length || listing.paging.number || !children ? (
          <>
            <Table {...table} rows={page[rows]} />
            <Pager paging={listing.paging} next={page.nextPageToken} />
          </>
        ) : (
          children
        )
      }
    </Loaded>
  );
}
