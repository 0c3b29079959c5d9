import { ChevronLeft, ChevronRight } from "lucide-react";
import type { MouseEvent, ReactNode } from "react";
import { Link } from "react-router";
import { readable } from "@/format";
import type { Paging } from "@/url";
import { Button } from "./Button";

export interface Column<Row> {
  header: string;
  cell(row: Row): ReactNode;
  /** A line in small type, below what `cell` gives. */
  note?(row: Row): ReactNode;
  numeric?: boolean;
  /** Left out on a narrow window. */
  optional?: boolean;
  /** The header is for screen readers only. */
  unlabelled?: boolean;
  width?: string;
}

/** A number or a time that a narrow window leaves out. */
export const optionalFigure = <Row,>(header: string, cell: Column<Row>["cell"]): Column<Row> => ({
  header,
  cell,
  numeric: true,
  optional: true,
});

/** The last column, with a row's buttons. */
export const actionsColumn = <Row,>(cell: Column<Row>["cell"]): Column<Row> => ({
  header: "Actions",
  unlabelled: true,
  cell: (row) => <div className="row end">{cell(row)}</div>,
});

export interface TableProps<Row> {
  label: string;
  /** One that is false is left out. */
  columns: (Column<Row> | false)[];
  rows: readonly Row[];
  /** By default a row's `id`, or else its index. */
  rowKey?(row: Row): string | number;
}

/** A row's name, which a click anywhere in the row follows, above a line about it. */
export const RowLink = ({ to, name, about }: { to: string; name: string; about?: string }) => (
  <>
    <Link className="row-link clamp" to={to}>
      {name}
    </Link>
    {about && <div className="muted small clamp">{readable(about)}</div>}
  </>
);

/** A click anywhere in a row follows its `<Link className="row-link">`. */
function followRowLink(event: MouseEvent<HTMLElement>) {
  const isOwnClick = (event.target as Element).closest("a, button, input, select, label, summary, dialog");
  if (!isOwnClick && !getSelection()?.toString()) {
    event.currentTarget.querySelector<HTMLElement>(".row-link")?.click();
  }
}

const classOf = <Row,>(column: Column<Row>) =>
  [column.numeric && "numeric", column.optional && "wide-only"].filter(Boolean).join(" ") || undefined;

export function Table<Row>({ label, columns: all, rows, rowKey }: TableProps<Row>) {
  const columns = all.filter((it) => !!it);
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
                  {column.note && <div className="muted small">{column.note(row)}</div>}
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
