import { Link } from "react-router";
import {
  ABSENT,
  capitalised,
  caseLabel,
  counted,
  duration,
  figure,
  percent,
  range,
  readable,
} from "@/format";
import type { Grid, GridCase, GridCell, GridComparison } from "@/gen";
import { Card, type Column, IntervalBar, Notice, optionalFigure, Table } from "@/ui";
import { comparePath, conversationPath, runPath } from "@/url";
import "./matrix.css";

const MOST_DIFFERENCES = 100;

export function GridView({ grid }: { grid: Grid }) {
  return (
    <>
      <Notice role="status" tone={grid.winner ? "good" : "info"} title={readable(grid.summary)}>
        Differences are paired by case, and corrected for how many there are.
      </Notice>
      {grid.warnings.map((warning) => (
        <Notice key={warning} tone="unsure">
          {readable(warning)}
        </Notice>
      ))}
      {grid.axes.length > 1 && <Crossed grid={grid} />}
      <Figures grid={grid} />
      {grid.comparisons.length > 0 && <Differences grid={grid} />}
      {grid.cases.length > 0 && <Cases grid={grid} />}
    </>
  );
}

function PassRate({ cell: { passRate, passRateInterval, status } }: { cell: GridCell }) {
  if (passRate === undefined)
    return <span className="muted">{status === "pending" ? "Not started" : "No verdict"}</span>;
  return (
    <div className="matrix-rate">
      <span>
        <strong>{percent(passRate)}</strong>
        {status !== "completed" && " so far"} <span className="muted small">{range(passRateInterval)}</span>
      </span>
      <IntervalBar value={passRate} interval={passRateInterval} />
    </div>
  );
}

/** The last axis across, and the others down. */
function Crossed({ grid: { axes, cells } }: { grid: Grid }) {
  const [across = ""] = axes.slice(-1);
  const down = axes.slice(0, -1);
  const rowOf = (cell: GridCell) => down.map((axis) => cell.labels[axis]).join(", ");
  const entry = (row: string, value?: string) => {
    const place = cells.findIndex((it) => rowOf(it) === row && it.labels[across] === value);
    const cell = cells[place];
    if (!cell) return ABSENT;
    const isBeaten = cells.some((it) => it.beats.includes(place));
    const [tone, word] = isBeaten ? ["bad", "Beaten"] : cell.beats.length ? ["good", "Unbeaten"] : ["", ""];
    return (
      <div className={`matrix-entry ${tone}`}>
        <PassRate cell={cell} />
        {word && <span className="matrix-standing small">{word}</span>}
      </div>
    );
  };
  const columns: Column<string>[] = [
    { header: readable(`${down.join(", ")} by ${across}`), cell: (row) => <strong>{readable(row)}</strong> },
    ...[...new Set(cells.map((it) => it.labels[across]))].map((value) => ({
      header: readable(value ?? ""),
      cell: (row: string) => entry(row, value),
    })),
  ];
  return (
    <Card title="Pass rate" hint="With 95% intervals." flush>
      <Table label="Pass rate" columns={columns} rows={[...new Set(cells.map(rowOf))]} />
    </Card>
  );
}

/** One conversation's cost is often a small part of a cent. */
const cost = (amount?: number) => (amount === undefined ? ABSENT : `$${Number(amount.toPrecision(3))}`);

function Figures({ grid: { axes, cells } }: { grid: Grid }) {
  const name = (cell: GridCell) => readable(cell.name);
  const columns: (Column<GridCell> | false)[] = [
    { header: "#", width: "1%", cell: (cell) => cells.indexOf(cell) + 1 },
    {
      header: capitalised(readable(axes.join(", "))),
      cell: (cell) =>
        cell.runId ? (
          <Link className="row-link" to={runPath(cell.runId)}>
            {name(cell)}
          </Link>
        ) : (
          name(cell)
        ),
    },
    { header: "Pass rate", cell: (cell) => <PassRate cell={cell} /> },
    cells.some((it) => it.score !== undefined) && {
      header: "Score",
      numeric: true,
      cell: (cell) => (
        <>
          {figure(cell.score)} <span className="muted small">{range(cell.scoreInterval, figure)}</span>
        </>
      ),
    },
    cells.some((it) => it.errors) && { header: "Errors", numeric: true, cell: (cell) => figure(cell.errors) },
    optionalFigure("Latency", (cell) => duration(cell.latencyMs)),
    optionalFigure("Cost", (cell) => cost(cell.agentCostUsd)),
    { header: "Beats", numeric: true, cell: (cell) => cell.beats.map((it) => it + 1).join(", ") || ABSENT },
  ];
  return (
    <Card title="Figures" hint="Latency and cost are the agent's, for a round and for a conversation." flush>
      <Table label="Figures" columns={columns} rows={cells} />
    </Card>
  );
}

function Differences({ grid: { comparisons, cells } }: { grid: Grid }) {
  const runOf = (name: string) => cells.find((it) => it.name === name)?.runId ?? "";
  const list = (shown: GridComparison[]) => (
    <div className="stack tight">
      {shown.slice(0, MOST_DIFFERENCES).map((it) => (
        <p key={it.summary}>
          {readable(it.summary)}{" "}
          {!it.axis && <Link to={comparePath(runOf(it.behind), runOf(it.ahead))}>Compare these two</Link>}
        </p>
      ))}
      {shown.length > MOST_DIFFERENCES && (
        <p className="muted">And {shown.length - MOST_DIFFERENCES} more.</p>
      )}
    </div>
  );
  const real = comparisons.filter((it) => it.conclusion === "better");
  const others = comparisons.filter((it) => it.conclusion !== "better");
  return (
    <Card title="Which differences are real">
      {real.length ? list(real) : <p>None.</p>}
      {others.length > 0 && (
        <details>
          <summary>{counted(others.length, "difference")} that could be chance</summary>
          {list(others)}
        </details>
      )}
    </Card>
  );
}

function Cases({ grid: { cases, cells, differingCaseCount } }: { grid: Grid }) {
  const columns: Column<GridCase>[] = [
    { header: "Case", cell: (it) => caseLabel(it.name) },
    ...cells.map(({ name, runId }, place) => ({
      header: readable(name),
      cell: ({ outcomes }: GridCase) => {
        const { passes = 0, tries = 0, conversationId = "", score } = outcomes[place] ?? {};
        if (!tries) return ABSENT;
        const tone = passes === tries ? "good" : passes ? "unsure" : "bad";
        return (
          <Link className={`matrix-outcome ${tone}`} to={conversationPath({ runId, conversationId })}>
            {tries > 1 ? `${passes} of ${tries}` : passes ? "Passed" : "Failed"}
            {score !== undefined && `, ${figure(score)}`}
          </Link>
        );
      },
    })),
  ];
  const hint =
    differingCaseCount > cases.length ? `${cases.length} of ${figure(differingCaseCount)} cases.` : "";
  return (
    <Card title="Where they differ" hint={hint} flush>
      <Table label="Cases that differ" columns={columns} rows={cases} />
    </Card>
  );
}
