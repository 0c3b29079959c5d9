import { ABSENT, counted, dollars, duration, figure, label, percent, pValue, signed } from "@/format";
import type { Change, Comparison } from "@/gen/sparring/v1/comparison_pb";
import { Card, type Column, Table } from "@/ui";

const SIGNIFICANT = 0.05;

interface Row {
  name: string;
  change: Change;
  level(value: number | undefined): string;
  size(value: number): string;
  lessIsBetter?: boolean;
}

function rowsOf({ passRate, score, latency, cost, metrics }: Comparison): Row[] {
  const hundredths = (value?: number) => figure(value, 2);
  const plain = (value?: number) => figure(value);
  return [
    {
      name: "Pass rate",
      change: passRate,
      level: percent,
      size: (share: number) => `${figure(100 * share)} pts`,
    },
    { name: "Score", change: score, level: plain, size: plain },
    { name: "Latency", change: latency, level: duration, size: duration, lessIsBetter: true },
    { name: "Agent’s cost", change: cost, level: dollars, size: dollars, lessIsBetter: true },
    ...Object.keys(metrics)
      .sort()
      .map((name) => ({ name: label(name), change: metrics[name], level: hundredths, size: hundredths })),
  ].flatMap(({ change, ...row }) => (change?.cases ? [{ ...row, change }] : []));
}

function Delta({ change: { delta, pValue: p = 1 }, size, lessIsBetter = false }: Row) {
  if (delta === undefined) return ABSENT;
  if (p >= SIGNIFICANT) return signed(delta, size);
  return (
    <strong className={`toned ${delta < 0 === lessIsBetter ? "good" : "bad"}`}>{signed(delta, size)}</strong>
  );
}

const COLUMNS: Column<Row>[] = [
  { header: "Figure", cell: (row) => row.name },
  { header: "Baseline", numeric: true, cell: (row) => row.level(row.change.baseline) },
  { header: "Candidate", numeric: true, cell: (row) => row.level(row.change.candidate) },
  { header: "Change", numeric: true, cell: (row) => <Delta {...row} /> },
  {
    header: "95% interval",
    numeric: true,
    optional: true,
    cell: (row) => row.change.interval.map((end) => signed(end, row.size)).join(" to ") || ABSENT,
  },
  { header: "p", numeric: true, optional: true, cell: (row) => pValue(row.change.pValue) },
];

export function FigureChanges({ comparison }: { comparison: Comparison }) {
  const rows = rowsOf(comparison);
  if (!rows.length) return null;
  return (
    <Card
      title="Figures"
      hint={`Over ${counted(comparison.passRate?.cases ?? 0, "paired case")}. A change in bold has p below 0.05.`}
      flush
    >
      <Table label="Figures" columns={COLUMNS} rows={rows} rowKey={(row) => row.name} />
    </Card>
  );
}
