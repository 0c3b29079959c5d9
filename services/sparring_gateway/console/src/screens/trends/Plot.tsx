import { Link, useNavigate } from "react-router";
import { ABSENT, range } from "@/format";
import { Card, Chart, type ChartProps, type ChartRow, type Column, Table } from "@/ui";
import { runPath, useUrlState } from "@/url";

export interface PlotProps extends Pick<ChartProps, "kind" | "rows" | "series" | "domain" | "stacked"> {
  title: string;
  hint: string;
  /** What each row's `name` is. A row with a `runId` leads to that run. */
  along: string;
  format(value: number | undefined): string;
  /** Why there is nothing to draw. */
  lack: string;
}

/** One measure, as a chart or as the same figures in a table. */
export function Plot({ title, hint, along, lack, ...chart }: PlotProps) {
  const isTable = !!useUrlState().get("view");
  const navigate = useNavigate();
  const { rows, format } = chart;
  const series = chart.series.filter(({ key }) => rows.some((row) => row[key] !== undefined));
  const columns: Column<ChartRow>[] = [
    {
      header: along,
      cell: ({ name, runId }) => (runId ? <Link to={runPath(String(runId))}>{name}</Link> : name),
    },
    ...series.map(({ key, label, interval }) => ({
      header: label,
      numeric: true,
      cell: (row: ChartRow) => (row[key] === undefined ? ABSENT : format(Number(row[key]))),
      note: (row: ChartRow) => range((row[interval ?? ""] ?? []) as number[], format),
    })),
  ];
  // A chart of one series has no legend.
  const only = chart.series.length > 1 && series.length === 1 ? ` Only ${series[0]?.label} has any.` : "";
  return (
    <Card title={title} hint={hint + only} flush={isTable && series.length > 0}>
      {!series.length ? (
        <p className="muted">{lack}</p>
      ) : isTable ? (
        <Table label={title} columns={columns} rows={rows} />
      ) : (
        <Chart
          {...chart}
          label={`${title} by ${along.toLowerCase()}`}
          x="name"
          joinsGaps
          series={series}
          onSelect={({ runId }) => runId && navigate(runPath(String(runId)))}
        />
      )}
    </Card>
  );
}
