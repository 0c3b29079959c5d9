/** How each measure went, by day, version or run. */

import { capitalised, dollars, duration, figure, label, percent, readable } from "@/format";
import type { TrendPoint } from "@/gen";
import { Card, type ChartRow, Loaded, Notice, optionsFrom, SegmentFilter } from "@/ui";
import { Plot } from "./Plot";
import {
  costOf,
  dayName,
  type Filter,
  figuresOf,
  inOrder,
  MOST_POINTS,
  type Step,
  stepName,
  useStep,
  useTrends,
} from "./points";

const STEPS = optionsFrom({ "": "By day", version: "By version", run: "By run" });
const VIEWS = optionsFrom({ "": "Charts", tables: "Tables" });
// Fewer make a line with nothing to follow, and a band too thin to see.
const FEWEST_FOR_A_LINE = 3;
const MOST_BARS = 12;

/** One row for each step, to which each of its points adds values. */
function rowsOf(points: TrendPoint[], step: Step, values: (point: TrendPoint) => ChartRow): ChartRow[] {
  const rows = new Map<string, ChartRow>();
  for (const point of inOrder(points, step)) {
    const id = stepName(point, step);
    const name = step === "day" ? dayName(id) : id;
    rows.set(id, { ...rows.get(id), id, name, runId: point.runId, ...values(point) });
  }
  return [...rows.values()];
}

export const kindFor = (rows: ChartRow[], step: Step) =>
  step === "version" || rows.length < FEWEST_FOR_A_LINE ? "bar" : "line";

export function TrendCharts({ filter }: { filter: Filter }) {
  const step = useStep();
  const query = useTrends(filter, step === "day" ? ["day", "agent"] : [step]);
  return (
    <>
      <div className="row between">
        <SegmentFilter name="by" label="Step" options={STEPS} />
        <SegmentFilter name="view" label="View" options={VIEWS} />
      </div>
      <Loaded query={query} what="the charts">
        {({ points, nextPageToken }) => (
          <>
            {nextPageToken && (
              <Notice tone="unsure">
                Only the first {figure(MOST_POINTS)} points are shown. Choose an agent or a shorter period.
              </Notice>
            )}
            <Measures points={points} step={step} />
          </>
        )}
      </Loaded>
      <Metrics filter={filter} step={step} />
    </>
  );
}

function Measures({ points, step }: { points: TrendPoint[]; step: Step }) {
  // A version's name has its agent's. Keys are places, since the charts read a dot in one as a path.
  const agents = step === "version" ? [] : [...new Set(points.map((it) => it.agent))].sort();
  const isSplit = agents.length > 1;
  const rows = rowsOf(points, step, (point) => {
    const place = isSplit ? agents.indexOf(point.agent) : 0;
    const it = figuresOf(point);
    return {
      [`rate${place}`]: it?.passRate,
      [`interval${place}`]: it?.passRateInterval.length ? it.passRateInterval : undefined,
      [`score${place}`]: it?.avgOverallScore,
      [`median${place}`]: it?.latencyP50Ms,
      [`slow${place}`]: it?.latencyP95Ms,
      [`cost${place}`]: costOf(point),
    };
  });
  const series = (key: string, alone: string, interval?: string) =>
    (isSplit ? agents : [alone]).map((name, place) => ({
      key: key + place,
      label: readable(name),
      interval: interval && interval + place,
      color: `var(--series-${(place % 6) + 1})`,
    }));
  // A band needs two points, and whiskers only one.
  const hasLonePoint = agents.some((agent) => points.filter((it) => it.agent === agent).length === 1);
  const shared = { rows, along: capitalised(step), kind: kindFor(rows, step) } as const;
  return (
    <>
      <div className="columns">
        <Plot
          {...shared}
          kind={hasLonePoint && rows.length <= MOST_BARS ? "bar" : shared.kind}
          title="Quality"
          hint="The pass rate, with its 95% interval. Errors count as not passed."
          series={series("rate", "Pass rate", "interval")}
          format={percent}
          domain={[0, 1]}
          lack="Nothing here has a verdict."
        />
        <Plot
          {...shared}
          title="Score"
          hint="The judge’s mean, out of 100."
          series={series("score", "Mean score")}
          format={figure}
          domain={[0, 100]}
          lack="No judge model scored these conversations."
        />
      </div>
      <div className="columns">
        <Plot
          {...shared}
          title="Latency"
          hint={isSplit ? "The median of the agent’s rounds." : "Of the agent’s rounds."}
          series={[
            ...series("median", "Median"),
            ...(isSplit ? [] : [{ key: "slow0", label: "95th percentile" }]),
          ]}
          format={duration}
          lack="These conversations were not timed."
        />
        <Plot
          {...shared}
          kind="bar"
          stacked
          title="Spending"
          hint="The agent, the simulated user and the judge."
          series={series("cost", "Cost")}
          format={dollars}
          lack="No call had a known price. A model’s settings can give one."
        />
      </div>
    </>
  );
}

function Metrics({ filter, step }: { filter: Filter; step: Step }) {
  const query = useTrends(filter, [step, "metric"]);
  if (!query.data)
    return (
      <Card title="Metrics">
        <Loaded query={query} what="the metrics" />
      </Card>
    );
  const { points, nextPageToken } = query.data;
  const metrics = [...new Set(points.map((it) => it.metric))].sort();
  const rows = rowsOf(points, step, ({ metric, measures }) => ({
    [`metric${metrics.indexOf(metric)}`]:
      measures.case === "metricFigures" ? measures.value.avgScore : undefined,
  }));
  return (
    <Plot
      title="Metrics"
      hint={`Each one’s mean, from 0 to 5${step === "day" && !filter.agent ? ", over all agents" : ""}.${nextPageToken && " Later ones are left out: choose a shorter period."}`}
      along={capitalised(step)}
      kind={kindFor(rows, step)}
      rows={rows}
      series={metrics.map((metric, place) => ({
        key: `metric${place}`,
        label: label(metric),
        // The palette has six colours, and a judge eight metrics by default.
        color: place < 6 ? undefined : `color-mix(in srgb, var(--series-${(place % 6) + 1}) 45%, var(--ink))`,
      }))}
      format={(value) => figure(value, 2)}
      domain={[0, 5]}
      lack="Metrics come from a judge model. Give a run one, or judge a run again."
    />
  );
}
