/** What differs between two runs: their causes, their settings and their figures. */

import {
  ABSENT,
  checkInWords,
  counted,
  dollars,
  duration,
  figure,
  label,
  percent,
  pValue,
  range,
  SIGNIFICANT,
  signed,
} from "@/format";
import type { CauseChange, Change, Comparison } from "@/gen";
import { Badge, Card, type Column, Diff, optionalFigure, Table, type Tone } from "@/ui";
import { ExampleLink } from "../runs/Causes";
import { someNames } from "./FlippedCases";

const TONES: Record<string, Tone> = {
  new: "bad",
  grew: "bad",
  unchanged: "neutral",
  shrank: "good",
  gone: "good",
};
const OF_A_STATUS = 5;

export function CauseChanges({ comparison: { causes, baseline, candidate } }: { comparison: Comparison }) {
  if (!causes.length) return null;
  const shown = Object.keys(TONES).flatMap((status) =>
    causes.filter((it) => it.status === status).slice(0, OF_A_STATUS),
  );
  function example({ cause, candidateCount }: CauseChange) {
    const runId = (candidateCount ? candidate : baseline)?.id ?? "";
    return cause?.examples[0] && <ExampleLink runId={runId} example={cause.examples[0]} />;
  }
  const columns: Column<CauseChange>[] = [
    {
      header: "Change",
      width: "1%",
      cell: (it) => <Badge tone={TONES[it.status]}>{label(it.status)}</Badge>,
    },
    { header: "Cause", cell: (it) => <span className="clamp">{checkInWords(it.cause?.title ?? "")}</span> },
    {
      header: "Example",
      optional: true,
      cell: example,
    },
    { header: "Before", numeric: true, width: "1%", cell: (it) => figure(it.baselineCount) },
    { header: "After", numeric: true, width: "1%", cell: (it) => figure(it.candidateCount) },
  ];
  const more = causes.length - shown.length;
  return (
    <Card title="Causes" hint={more ? `${figure(more)} lesser causes are left out.` : undefined} flush>
      <Table label="Causes" columns={columns} rows={shown} rowKey={(it) => it.cause?.id ?? ""} />
    </Card>
  );
}

interface Row {
  name: string;
  change: Change;
  level(value: number | undefined): string;
  size(value: number): string;
  lessIsBetter?: boolean;
}

function rowsOf({ passRate, score, latency, cost, metrics }: Comparison): Row[] {
  const hundredths = (value?: number) => figure(value, 2);
  const points = (share: number) => `${figure(100 * share)} pts`;
  return [
    { name: "Pass rate", change: passRate, level: percent, size: points },
    { name: "Score", change: score, level: figure, size: figure },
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
  optionalFigure(
    "95% interval",
    (row) => range(row.change.interval, (end) => signed(end, row.size)) || ABSENT,
  ),
  optionalFigure("p", (row) => pValue(row.change.pValue)),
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

export function SettingChanges({ comparison: { configChanges } }: { comparison: Comparison }) {
  return (
    <Card title="What changed">
      {!configChanges.length && <p className="muted">No difference in configuration was found.</p>}
      {configChanges.map(({ field, description, diff, cases }, place) => (
        <div key={place} className="stack tight">
          <p>
            <strong>{label(field.replace(/^cases\.(added|removed)$/, "cases").replaceAll(".", ": "))}</strong>{" "}
            <span className="muted">
              {description}
              {cases.length > 0 && `: ${someNames(cases)}`}
            </span>
          </p>
          {diff && <Diff diff={diff} />}
        </div>
      ))}
    </Card>
  );
}
