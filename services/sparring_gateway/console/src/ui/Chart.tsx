import { lazy, Suspense } from "react";
import { Loading } from "./States";

export interface Series {
  /** The key of its value in each row. A row without one leaves a gap. */
  key: string;
  label: string;
  /** A CSS colour, such as "var(--good)". By default the next of the palette. */
  color?: string;
  /** The key of a `[low, high]` in each row: a band around a line, or whiskers on a bar. */
  interval?: string;
}

export type ChartRow = Record<string, string | number | readonly number[] | undefined>;

export interface ChartProps {
  /** What it shows, for those who cannot see it. */
  label: string;
  /** "rows" are bars that lie down, for long names. */
  kind: "line" | "bar" | "rows";
  rows: ChartRow[];
  /** The key of each row's name. */
  x: string;
  series: Series[];
  format?(value: number): string;
  domain?: [number, number];
  stacked?: boolean;
  /** Lines and bands go on across rows that lack their value. */
  joinsGaps?: boolean;
  height?: number;
  onSelect?(row: ChartRow): void;
}

const Drawing = lazy(() => import("./ChartDrawing"));

/** The chart library loads when the first chart is shown. */
export function Chart({ height = 220, ...chart }: ChartProps) {
  return (
    <figure className="chart" aria-label={chart.label} style={{ height }}>
      <Suspense fallback={<Loading what="the chart" />}>
        <Drawing {...chart} />
      </Suspense>
    </figure>
  );
}
