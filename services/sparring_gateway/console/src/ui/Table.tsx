import { ChevronLeft, ChevronRight } from "lucide-react";
import type { MouseEvent, ReactNode } from "react";
import type { Paging } from "@/url";
import { Button } from "./Button";

export interface Column<Row> {
  header: string;
  cell(row: Row): ReactNode;
  numeric?: boolean;
  /** Left out on a narrow window. */
  optional?: boolean;
  /** The header is for screen readers only. */
  unlabelled?: boolean;
  width?: string;
}

/** The last column, with a row's buttons. */
export const actionsColumn = <Row,>(cell: Column<Row>["cell"]): Column<Row> => ({
  header: "Actions",
  unlabelled: true,
  cell: (row) => <div className="row end">{cell(row)}</div>,
});

export interface TableProps<Row> {
  label: string;
  columns: Column<Row>[];
  rows: readonly Row[];
  /** By default a row's `id`, or else its index. */
  rowKey?(row: Row): string | number;
}

/** A click anywhere in a row follows its `<Link className="row-link">`. */
function followRowLink(event: MouseEvent<HTMLElement>) {
  const isOwnClick = (event.target as Element).closest("a, button, input, select, label, summary, dialog");
  if (!isOwnClick && !getSelection()?.toString()) {
    event.currentTarget.querySelector<HTMLElement>(".row-link")?.click();
  }
}

const classOf = <Row,>(column: Column<Row>) =>
  [column.numeric && "numeric", column.optional && "wide-only"].filter(Boolean).join(" ") || undefined;

export function Table<Row>({ label, columns, rows, rowKey }: TableProps<Row>) {
  return (
    <div className="table-scroll" tabIndex={0}>
      <table aria-label={label}>
        <thead>
          <tr>
            {columns.map((column, place) => (
              <th key={place} scope="col" className={classOf(column)} style={{ width: column.width }}>
                <span className={column.unlabelled ? "visually-hidden" : undefined}>{column.header}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={rowKey?.(row) ?? (row as { id?: string }).id ?? index} onClick={followRowLink}>
              {columns.map((column, place) => (
                <td key={place} className={classOf(column)}>
                  {column.cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

interface PagerProps {
  paging: Paging;
  /** The response's `nextPageToken`. */
  next: string;
  summary?: ReactNode;
}

export function Pager({ paging, next, summary }: PagerProps) {
  const hasPages = paging.number > 0 || !!next;
  if (!hasPages && !summary) return null;
  return (
    <div className="pager">
      <span className="grow muted small">{summary ?? `Page ${paging.number + 1}`}</span>
      {hasPages && (
        <>
          <Button small icon={ChevronLeft} disabled={!paging.number} onClick={paging.previous}>
            Previous
          </Button>
          <Button small disabled={!next} onClick={() => next !== paging.token && paging.next(next)}>
            Next <ChevronRight aria-hidden />
          </Button>
        </>
      )}
    </div>
  );
}
